import itertools
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

import segnet
from segnet.phonetics.transcript import Line, Transcript
from segnet.text.readings.rules import MAX_READINGS
from tests.text.helpers import read, tokens, words


def readings(text, **keys):
    ways = [[" ".join(word.text for word in way) for way in token.readings] for token in tokens(text, **keys)]
    return [" ".join(parts) for parts in itertools.product(*filter(None, ways))]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("$1.5M", "one point five million dollars|one and a half million dollars"),
        ("$2 billion", "two billion dollars|two billion"),
        ("£5.50", "five pounds fifty pence|five pounds fifty|five fifty"),
        ("$5-10", "five to ten dollars"),
        ("20 €", "twenty euros"),
        ("a $5 bill", "a five dollars bill|a five dollar bill"),
        ("Henry II's", "henry the second's"),
        ("-5°C", "minus five degrees celsius|negative five degrees"),
        ("a 6-ft pole", "a six foot pole"),
        ("1 km", "one kilometer"),
        ("60mph", "sixty miles per hour|sixty miles an hour"),
        ("March 3", "march third|march the third|march three"),
        ("3 March", "third march|the third of march"),
        ("2020-01-05", "january fifth twenty twenty|the fifth of january two thousand and twenty"),
        ("3/4/1999", "march fourth nineteen ninety nine|the third of april nineteen ninety nine"),
        ("1984", "nineteen eighty four|one thousand nine hundred and eighty four|one nine eight four"),
        ("105", "one hundred five|a hundred and five|one oh five"),
        ("2500", "two thousand five hundred|twenty five hundred"),
        ("10 000", "ten thousand"),
        ("0.5", "zero point five|point five|nought point five"),
        ("10-20%", "ten to twenty percent"),
        ("1914–18", "nineteen fourteen to eighteen"),
        ("2 1/2", "two and a half"),
        ("3/4", "three quarters|three fourths|three out of four"),
        ("7:30pm", "seven thirty p.m.|half past seven p.m."),
        ("9:00", "nine|nine o'clock"),
        ("555-0100", "five five five zero one zero zero|five five five oh one oh oh"),
        ("No. 5", "number five"),
        ("Henry VIII", "henry the eighth|henry eight"),
        ("World War II", "world war two"),
        ("example.com", "example dot com"),
        ("ann@my-site.org", "ann at my dash site dot org"),
        ("www.example.com/a", "w w w dot example dot com slash a|example dot com slash a"),
        ("2 + 2 = 4", "two plus two equals four"),
        ("e.g.", "e.g.|for example"),
    ],
)
def test_english_offers_the_usual_readings_and_the_likeliest_first(text, said):
    found = readings(text)
    assert found[0] == said.split("|")[0] and set(said.split("|")) <= set(found)


@pytest.mark.parametrize("text", ["Then I left", "and I", "I mix it", "well - yes", "an x-ray", "yes.no"])
def test_plain_words_have_one_reading(text):
    assert len(readings(text)) == 1


@pytest.mark.parametrize(
    ("language", "text", "said"),
    [
        ("de", "4,9 %", "vier komma neun prozent"),
        ("de", "20 €", "zwanzig euro"),
        ("de", "20,50\u00a0€", "zwanzig euro fünfzig"),
        ("de", "am 3. Mai", "am dritten mai"),
        ("de", "-5 °C", "minus fünf grad"),
        ("de", "1.000 km", "eintausend kilometer"),
        ("fr", "10 000 $", "dix mille dollars"),
        ("fr", "le 1er à 14h30", "le premier à quatorze heures trente"),
        ("es", "10-20", "diez a veinte"),
        ("ru", "5 % 3 марта", "пять процентов третьего марта"),
        ("pt", "R$ 20", "vinte reais"),
        ("pl", "5 zł", "pięć złotych"),
        ("tr", "%50", "yüzde elli"),
        ("fa", "۲۵٪", "بیست و پنج درصد"),
        ("zh", "2020年50%", "二 零 二 零 年 百 分 之 五 十"),
        ("zh", "2个", "两 个"),
    ],
)
def test_readings_in_other_languages(language, text, said):
    pytest.importorskip("epitran", reason="needs the g2p extra")
    assert said in readings(text, language=language)


def test_a_sign_with_no_reading_is_unknown_speech(tmp_path):
    (tmp_path / "my.dict").write_text("ʃa ʃ a\n", encoding="utf-8")
    transcript = read("ʃa 5%", dictionary=tmp_path / "my.dict")
    assert words(transcript) == "ʃa 5 %" and transcript.unknown_words == ("5", "%")


@pytest.mark.filterwarnings("ignore::segnet.errors.SegnetWarning")
@pytest.mark.parametrize("language", ["en", "de", "ru", "zh", "rw"])
@given(text=st.text("0011259٣  $€%°.,:/-–'½²IVXMkmsthe年@#+"))
def test_no_written_character_is_lost_from_the_tokens(language, text):
    pytest.importorskip("epitran", reason="needs the g2p extra")
    found = tokens(text, language=language)
    assert "".join(token.written for token in found).replace(" ", "") == text.replace(" ", "")
    assert all(all(token.readings) and len(token.readings) <= MAX_READINGS + 1 for token in found)


@pytest.mark.skipif(not shutil.which("flite"), reason="needs flite")
def test_the_audio_chooses_the_reading(tmp_path):
    text, segmenter = "In 1984 it was -5°C on March 3.", segnet.load()
    found = tokens(text)
    transcript = Transcript.from_lines([Line(text, found)], read(text).inventory)
    for said in (
        "in nineteen eighty four it was minus five degrees celsius on march third",
        "in one thousand nine hundred eighty four it was negative five degrees on march three",
    ):
        subprocess.run(["flite", "-voice", "slt", "-t", said, "-o", tmp_path / "a.wav"], check=True)
        assert segmenter(tmp_path / "a.wav", transcript=transcript)["words"].labels == said.split()
