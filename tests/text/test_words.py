import contextlib
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from segnet import io
from segnet.errors import SegnetError
from segnet.io.dictionaries import read_dictionary
from segnet.io.limits import MAX_TRANSCRIPT_BYTES

ENGLISH = io.TranscriptReader()


def words(transcript):
    return " ".join(word.text for word in transcript.words)


def sounds(transcript):
    return [[" ".join(phones) for phones in word.pronunciations] for word in transcript.words]


def written(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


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
    "text",
    [
        ";;; CMUdict\nREAD  R IY1 D\nREAD(1)  R EH1 D\nIT  IH1 T\n",
        "read R IY1 D\nread(2) R EH1 D # past\n\nit IH1 T\n",
        "<unk>\tspn\nread\t0.4\t0.1\t1.0\t1.2\tR EH1 D\nread\t0.99\t0.1\t1.0\t1.0\tR IY1 D\nit\t1\tIH1 T\r\n",
        "read;0,5;R EH1 D\nread;1.0E+00;R IY1 D\nit;1;IH1 T\n",
        "read,R IY1 D\nread,R EH1 D\nit,IH1 T\n,\n",
        '"read";"R IY1 D"\n"read";"R EH1 D"\n"it";"IH1 T"\n',
    ],
)
def test_forms_of_dictionary(tmp_path, text):
    transcript = io.TranscriptReader(written(tmp_path / "my.dict", text, "utf-8-sig")).parse("Read it, Tom!")
    assert sounds(transcript) == [["R IY1 D", "R EH1 D"], ["IH1 T"], ["T AA M"]]
    assert transcript.unknown_words == ("tom",)


def test_a_dictionary_of_another_language(tmp_path):
    path = written(tmp_path / "fr.dict", "l'\tl\nÉté\te t e\npeut-être\tp ø t ɛ t ʁ\n你好\tn i x au\n好\tx au\n")
    transcript = io.TranscriptReader(path).parse("Peut-être l’été 3 你好好")
    assert words(transcript) == "peut-être l' été 3 你好 好"
    assert sounds(transcript)[2:4] == [["e t e"], []] and transcript.unknown_words == ("3",)


@pytest.mark.parametrize(
    ("text", "message"),
    [("a AH0\nb\n", "line 2: 'b' has 0 phones"), ("", "no pronunciations"), ("a AH0 QX\n", r"'QX' \(1\)")],
)
def test_a_bad_dictionary(tmp_path, text, message):
    with pytest.raises(SegnetError, match=f"my.dict: .*{message}"):
        io.TranscriptReader(written(tmp_path / "my.dict", text))


@given(text=st.text('ab AH01.,;#()"e-\t\nə'))
def test_mangled_files_raise_only_our_error(tmp_path_factory, text):
    path = written(tmp_path_factory.getbasetemp() / "mangled.txt", text)
    for read in (read_dictionary, io.load_inventory):
        with contextlib.suppress(SegnetError):
            assert read(path) is not None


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


def test_other_languages_by_rule(tmp_path):
    pytest.importorskip("epitran", reason="needs the g2p extra")
    assert sounds(io.TranscriptReader(language="es").parse("¡2 gatos!")) == [["d o s"], ["ɡ a t o s"]]
    mixed = io.TranscriptReader(written(tmp_path / "es.dict", "dos\td̪ o s\n"), language="es").parse("2 gatos")
    assert sounds(mixed) == [["d̪ o s"], ["ɡ a t o s"]] and mixed.unknown_words == ("gatos",)
    assert sounds(io.TranscriptReader(language="zh").parse("三天")) == [["s a1 n"], ["t y ê1 n"]]
    with pytest.raises(SegnetError, match="no spelling rules for language=klingon"):
        io.TranscriptReader(language="klingon")
