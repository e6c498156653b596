import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from segnet import io
from segnet.errors import SegnetError
from segnet.io.limits import MAX_TRANSCRIPT_BYTES
from tests.text.helpers import read, sounds, words, written

ENGLISH = io.TranscriptReader()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("“DON’T,” she said—'twice'…", "don't she said twice"),
        ("A well-kept\tand/or\r\n\nsemi‑dry (very) wine!", "a well kept and or semi dry very wine"),
        ("Mr. Smith's dogs' U.S. tour", "mr smith's dogs' u.s. tour"),
        ("21 or 1,204 or 3.05", "twenty one or one thousand two hundred four or three point zero five"),
        ("the 22nd, in 1905; the 1980s", "the twenty second in nineteen oh five the nineteen eighties"),
        ("$1, $5.50 & $2.5 million", "one dollar five dollars fifty cents and two point five million dollars"),
        ("007 at 10:05, 50%", "zero zero seven at ten oh five fifty percent"),
        ("well [laughter] yes <sil> <unk>", "well yes <unk>"),
        ("... - '", ""),
    ],
)
def test_text_becomes_the_words_that_are_said(text, said):
    assert words(ENGLISH.parse(text)) == said


def test_english_has_alternatives_and_needs_no_set_up():
    transcript = ENGLISH.parse(unicodedata.normalize("NFD", "The café"))
    assert sounds(transcript) == [["DH AH", "DH IY"], ["K AH F EY", "K AE F EY"]]
    assert (transcript.inventory.name, transcript.unknown_words) == ("arpabet", ())


@pytest.mark.parametrize(
    ("word", "guess"),
    [
        ("blorp", "B L AO R P"),
        ("blorp's", "B L AO R P S"),
        ("moonbiscuit", "M UW N B IH S K AH T"),
        ("trombonings", "T R AA M B OW N IH NG Z"),
        ("xkcd", "EH K S K EY S IY D IY"),
    ],
)
def test_an_unknown_word_is_guessed_and_listed(word, guess):
    transcript = ENGLISH.parse(f"{word} and {word}")
    assert sounds(transcript)[0][0] == guess and transcript.unknown_words == (word,)


@pytest.mark.parametrize("word", ["привет", "a" * 10_000])
def test_what_cannot_be_guessed_is_unknown_speech(word):
    transcript = ENGLISH.parse(word)
    assert sounds(transcript) == [[]] and transcript.unknown_words == (word,)


@given(st.text() | st.text("abdeginsuvy019$£.,:'’-<>[]|% ǎü你"))
def test_any_text_gives_phones_of_its_inventory(text):
    for reader in (ENGLISH, io.TranscriptReader(inventory="pinyin")):
        transcript = reader.parse(text)
        assert all(word.text.strip() for word in transcript.words)
        assert not transcript.inventory.unknown(transcript.phones)


@pytest.mark.parametrize(
    ("text", "said"), [("0 46797 Two cats.\n", "two cats"), ("2 300 cats", "two three hundred cats")]
)
def test_only_timits_sample_numbers_are_dropped(tmp_path, text, said):
    assert words(ENGLISH.read(written(tmp_path / "a.TXT", text, "utf-16"))) == said


def test_timits_text_gives_its_word_labels(data):
    paths = list((data / "timit").glob("*/*/*.txt"))
    assert paths
    for path in paths:
        assert words(ENGLISH.read(path)).split() == io.read_labels(path.with_suffix(".wrd")).tiers[0].labels


def test_phones_with_and_without_words(tmp_path):
    marked = ENGLISH.read(written(tmp_path / "a.phones", "sil ð ə|ˈ k æ t |\n"))
    assert sounds(marked) == [["ð ə"], ["k æ t"]] and marked.has_words
    bare = ENGLISH.read(written(tmp_path / "b.PHONES", "DH\tAH0\r\nsp K"))
    assert sounds(bare) == [["DH"], ["AH0"], ["K"]] and not bare.has_words
    with pytest.raises(SegnetError, match=r"c.phones: .*'@@' \(1\)"):
        ENGLISH.read(written(tmp_path / "c.phones", "k @@ t"))


def test_a_transcript_past_the_limit_is_refused(tmp_path):
    with pytest.raises(SegnetError, match=r"a.txt: larger than the limit"):
        ENGLISH.read(written(tmp_path / "a.txt", "a" * (MAX_TRANSCRIPT_BYTES + 1)))


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("zhuang1", "zh w a1 ng"),
        ("zhuāng", "zh w a1 ng"),
        ("xian4", "x y ê4 n"),
        ("Xī'ān", "x i1 a1 n"),
        ("yuan2", "yu ê2 n"),
        ("liu2", "l y ou2"),
        ("gui4", "g w ei4"),
        ("ju3", "j v3"),
        ("nǚ", "n v3"),
        ("nu:3", "n v3"),
        ("si4shi2", "s ii4 sh iii2"),
        ("wu3yi1", "u3 i1"),
        ("fāngàn", "f a1 n g a4 n"),
        ("huar1", "h w a1 r"),
    ],
)
def test_pinyin_is_split_into_initial_medial_final_and_ending(word, phones):
    assert sounds(io.TranscriptReader(inventory="pinyin").parse(word)) == [[phones]]


def test_pinyin_is_told_by_its_tones():
    assert ENGLISH.parse("Ni3 hao3 ma5?").inventory.name == "pinyin"
    assert ENGLISH.parse("he can hang a fan").inventory.name == "arpabet"


def test_english_with_stress():
    assert sounds(read("The sofa blorps", stress=True)) == [
        ["DH AH0", "DH AH1", "DH IY0"], ["S OW1 F AH0"], ["B L AO1 R P S"],
    ]  # fmt: skip
    assert sounds(read("moonbiscuit trombonings", stress=True))[1] == ["T R AA0 M B OW1 N IH0 NG Z"]


def test_a_word_in_capitals_may_be_said_letter_by_letter():
    assert "D AH B AH L Y UW EY CH OW" in sounds(read("the WHO said"))[1]
    assert sounds(read("THE MAN WHO SAID"))[2] == ["HH UW"]


def test_fillers_are_marked():
    transcript = read("Uh, ummm, to err is, erm, human")
    assert [word.text for word in transcript.words if word.filled_pause] == ["uh", "ummm", "erm"]
    assert sounds(transcript)[1][0] == "AH M" and transcript.unknown_words == ()


def test_a_word_that_was_broken_off_has_the_sounds_of_its_letters():
    transcript = read("S- Y- th- i- stu- well-")
    assert [ways[0] for ways in sounds(transcript)] == ["S", "Y", "TH", "IH", "S T UW", "W EH L"]
    assert "DH" in sounds(transcript)[2] and read("blo- qui-").unknown_words == ()
