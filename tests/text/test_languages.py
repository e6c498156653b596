import os
import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from segnet.errors import SegnetError, SegnetWarning
from segnet.io.dictionaries import load_lexicon
from segnet.text import espeak
from segnet.text.languages import find_language
from tests.text.helpers import read, sounds, words, written

pytest.importorskip("epitran", reason="needs the g2p extra")
needs_espeak = pytest.mark.skipif(not espeak.is_installed(), reason="needs eSpeak NG")


def first(text, **keys):
    return " | ".join(ways[0] for ways in sounds(read(text, **keys)))


def test_rules_alone_and_behind_a_dictionary(tmp_path):
    assert first("¡2 gatos!", language="es", spelling="epitran") == "d o s | ɡ a t o s"
    mixed = read("2 gatos", dictionary=written(tmp_path / "es.dict", "dos\td̪ o s\n"), language="spa-Latn")
    assert sounds(mixed) == [["d̪ o s"], ["ɡ a t o s"]] and mixed.unknown_words == ("gatos",)
    assert mixed.source == "the dictionary and Epitran (spa-Latn)"


@pytest.mark.parametrize(
    ("name", "code"),
    {
        "tl": "tl", "fil": "tl", "ne": "ne", "ku": "ku", "ps": "ps", "qu": "qu", "sv-SE": "sv", "sv_SE": "sv",
        "DEU": "de",
        "ger": "de", "zh-HK": "yue", "zh-TW": "zh", "cmn": "zh", "rm-sursilv": "rm", "en-GB": "en", "srp-Cyrl": "sr",
    }.items(),
)  # fmt: skip
def test_the_codes_that_people_write(name, code):
    language = find_language(name)
    assert language.code == code and language.source != "the IPA values of the letters"


@pytest.mark.parametrize("name", ["klingon", "bo", "12"])
def test_a_refusal_offers_spelling(name):
    with pytest.raises(SegnetError, match=f"no spelling rules for language={name}.*spelling=letters"):
        find_language(name)


def test_a_language_without_rules_is_read_at_face_value():
    with pytest.warns(SegnetWarning, match="language=atz.*spelling=letters"):
        assert first("ngay", language="atz") == "ŋ a j"


@pytest.mark.parametrize(
    ("language", "text", "phones"),
    [
        ("ja", "コーヒーを", "k oː ç iː | o"),
        ("ja", "私は学校へ行って", "w a t a ɕ i | w a | ɡ a kː oː | e | i tː e"),
        ("ja", "東京", "t oː k j oː"),
        ("zh", "银行", "i2 n | h a2 ng"),
        ("zh", "行走", "x i2 ng | z ou3"),
        ("zh-TW", "音樂", "i1 n | yu ê4"),
        ("zh", "用iPhone", "y u4 ng | ai f ou n"),
        ("zh-HK", "銀行", "ŋ ɐ n | h ɔː ŋ"),
        ("srp-Latn", "ljubav", "ʎ u b a v"),
        ("tur-Latn", "IŞIK İL", "ɯ ʃ ɯ k | i l"),
        ("rus-Cyrl", "да Google", "d a | ɡ u ɡ ə l"),
        ("th", "เขาอยู่ที่ไหน", "kʰ aː w | j uː | tʰ iː | n a j"),
        ("dv", "ކުރަން", "k u r a n"),
    ],
)
def test_pronunciations(language, text, phones):
    assert first(text, language=language) == phones
    assert read(text, language=language).unknown_words == ()


@needs_espeak
def test_espeak_supplies_unwritten_vowels():
    transcript = read("كتاب", language="fa")
    assert sounds(transcript) == [["k e t ɑ b", "k e t ɑ b e"]] and transcript.source == "eSpeak NG (fa)"
    assert first("كَتَبَ", language="ar", spelling="espeak") == "k a t a b a"


@needs_espeak
def test_espeak_reads_a_word_of_one_letter_as_its_sound():
    assert first("v k", language="cs", spelling="espeak") == "v | k"


@needs_espeak
def test_every_language_of_espeak_has_a_voice():
    silent = [code for code in sorted(espeak.LANGUAGES) if not find_language(code, "espeak").guess("1").pronunciations]
    assert len(silent) < 10, silent
    assert all(espeak._phonemes(code, "a 1") for code in silent)


def test_without_espeak_the_next_source_is_taken(monkeypatch):
    monkeypatch.setattr(espeak, "is_installed", lambda: False)
    assert find_language("fa").source == "Epitran (fas-Arab)"
    assert first("ώρα", language="el") == "o r a"
    with pytest.raises(SegnetError, match="'espeak' extra"):
        find_language("hy")


@pytest.mark.parametrize("spelling", ["epitran", "letters", pytest.param("espeak", marks=needs_espeak)])
def test_a_dropped_character_is_reported(spelling):
    with pytest.warns(SegnetWarning, match=r"no sound for 'ա' \(U\+0561\)"):
        transcript = read("mal malա աաա", language="de", spelling=spelling)
    assert transcript.dropped_characters == ("ա",) and transcript.unknown_words == ("malա", "աաա")
    assert sounds(transcript)[1] == sounds(transcript)[0] and sounds(transcript)[2] == []


def test_a_filler_of_one_language_is_a_word_in_another():
    assert [word.filled_pause for word in read("äh um ähm", language="de").words] == [True, False, True]


@pytest.mark.parametrize("language", [None, "en", "de", "fa", "zh", "yue", "ja", "dv"])
def test_a_lexicon_survives_pickling(language):
    lexicon, text = load_lexicon(language=language), "the 21"
    copy = pickle.loads(pickle.dumps(lexicon))
    assert copy.pronouncer(text).tokens(text) == lexicon.pronouncer(text).tokens(text)
    assert words(copy.pronouncer(text)(text)).startswith("the")


def test_rules_work_in_a_new_process_whose_locale_is_not_utf8():
    lexicons = [load_lexicon(language="en"), load_lexicon(language="deu-Latn"), load_lexicon(language="fa")]
    program = (
        "import pickle, sys\n"
        "found = [each.pronouncer('').tokens('the 21') for each in pickle.load(sys.stdin.buffer)]\n"
        "pickle.dump(found, sys.stdout.buffer)"
    )
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    output = subprocess.check_output([sys.executable, "-c", program], input=pickle.dumps(lexicons), env=ascii_only)
    assert pickle.loads(output) == [each.pronouncer("").tokens("the 21") for each in lexicons]


def test_the_list_in_the_docs_is_current():
    script = runpy.run_path(Path(__file__).parents[2] / "scripts/list_languages.py")
    assert script["PAGE"].read_text(encoding="utf-8").endswith(script["table"]()), "run scripts/list_languages.py"


@pytest.mark.parametrize(("code", "extra"), [("fa", "espeak"), ("pes", "espeak"), ("pt-BR", "espeak"), ("zh", "g2p")])
def test_with_no_extra_the_error_names_the_one_that_suits_the_language(monkeypatch, code, extra):
    monkeypatch.setitem(sys.modules, "langcodes", None)
    with pytest.raises(SegnetError, match=f"the '{extra}' extra"):
        find_language(code)
