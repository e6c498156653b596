import pickle
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from segnet.errors import SegnetError, SegnetWarning
from segnet.io.dictionaries import load_lexicon
from segnet.text.spelling import Profile, split_ipa
from tests.text.helpers import read, sounds, words, written


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("Shangay", "ʃ a ŋ a j"),
        ("āqāyi", "aː q aː j i"),
        ("daddu:pu", "d a dː uː p u"),
        ("aq'.", "a qʼ"),
        ("'ama'", "a m a"),
        ("č’aˁħ", "tʃʼ aˁ ħ"),
        ("t͡sʰẽ", "t͡sʰ ẽ"),
        ("шум", "ʃ u m"),
    ],
)
def test_letters_at_face_value(word, phones):
    for form in ("NFC", "NFD"):
        transcript = read(unicodedata.normalize(form, word), spelling="letters")
        assert sounds(transcript)[0][0] == phones and transcript.unknown_words == ()


def test_the_audio_may_choose_the_value_of_a_doubtful_letter():
    assert sounds(read("ca", spelling="letters")) == [["c a", "ts a", "k a", "tʃ a"]]


@pytest.mark.filterwarnings("ignore::segnet.errors.SegnetWarning")
@given(st.text() | st.text("atsʃ'ː:ʲьʷ\u0361\u0303 5_"))
def test_any_text_gives_ipa(text):
    transcript = read(text, spelling="letters")
    assert not transcript.inventory.unknown(transcript.phones)


@pytest.mark.parametrize(
    "text",
    [
        "Grapheme\tIPA\na\ta\nx\tk s\nxh\tʃ\nh\tNULL\n?\tʔ\n",
        "Frequency,IPA,Grapheme\r\n9,a,a\r\n1,ks,x\r\n1,ʃ,xh\r\n3,,h\r\n2,ʔ,?\r\n",
        '"Grapheme";"IPA"\n"A";"a"\n"X";"k s"\n"XH";"ʃ"\n"H";"NULL"\n"?";"ʔ"\n',
        "# mine\na a\nx k s\nxh ʃ\nh NULL\n? ʔ\n",
        "Grapheme\tIPA\n^\tNULL\n$\tNULL\na\tá/a\nx\tk s\n^xh\tʃ\nh$\tNULL\n?\tʔ\n",
    ],
)
def test_forms_of_profile(tmp_path, text):
    lexicon = pickle.loads(pickle.dumps(load_lexicon(spelling=written(tmp_path / "my.tsv", text, "utf-16"))))
    transcript = lexicon.pronouncer("")("Xhaxah, a?a")
    assert sounds(transcript) == [["ʃ a k s a"], ["a ʔ a"]]
    assert (words(transcript), transcript.source) == ("xhaxah a?a", "my.tsv")


def test_a_profile_may_tell_capitals_apart_and_mark_length(tmp_path):
    path = written(tmp_path / "my.tsv", "a\ta\nn\tn\nN\tŋ\n:\tː\n")
    assert sounds(read("ANa:na", spelling=path)) == [["a ŋ aː n a"]]


def test_a_letter_that_a_profile_lacks_is_reported_unless_it_inherits(tmp_path):
    with pytest.warns(SegnetWarning, match="my.tsv: no sound for 'm'"):
        transcript = read("xam", spelling=written(tmp_path / "my.tsv", "a\ta\nx\tʃ\n"))
    assert transcript.unknown_words == ("xam",)
    assert sounds(read("xam", spelling=written(tmp_path / "my.tsv", "inherit letters\nx\tʃ\n"))) == [["ʃ a m"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\ta\nb\t$\n", r"line 2: '\$' is not IPA"),
        ("a\ta\na\te\n", "line 2: .* two values"),
        ("Grapheme\tFrequency\tCodepoints\na\t1\tU+0061\n", "line 1: no column is named IPA"),
        ("", "no graphemes"),
    ],
)
def test_a_bad_profile(tmp_path, text, message):
    with pytest.raises(SegnetError, match=f"my.tsv: {message}"):
        load_lexicon(spelling=written(tmp_path / "my.tsv", text))


def test_a_misspelt_name_gets_the_right_one():
    with pytest.raises(SegnetError, match="did you mean 'letters'"):
        load_lexicon(spelling="leters")


def test_a_run_of_marks_does_not_grow_one_phone_without_end():
    """Each mark is tried on the phone so far, so an unbounded phone would take quadratic time."""
    [[first, second]] = split_ipa("a" + "'" * 3000 + "t").pronunciations
    assert len(first) <= 16 and second == "t"


@pytest.mark.parametrize("word", ["cȟa", "chá", "áchȟ", "cach"])
def test_a_profile_cuts_words_as_the_segments_library_does(word):
    segments = pytest.importorskip("segments")
    graphemes = {"c": "ts", "ch": "x", "ȟ": "χ", "a": "a", "á": "aː"}
    theirs = segments.Tokenizer(segments.Profile(*({"Grapheme": a, "IPA": b} for a, b in graphemes.items())))
    ours = Profile({letters: (sound,) for letters, sound in graphemes.items()})
    assert " ".join(ours(word).pronunciations[0]) == theirs(word, column="IPA")
