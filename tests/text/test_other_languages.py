"""The words and sounds that particular languages must get, and the warnings for text in another script."""

import warnings

import pytest

from segnet import SegnetError, SegnetWarning, io
from segnet.text.japanese import read_kana
from tests.text.helpers import phones


@pytest.mark.parametrize(
    ("language", "text", "words"),
    [
        ("nb", "21", "tjueén"),
        ("fr-BE", "70", "septante"),
        ("fr-CH", "90", "nonante"),
        ("pt-PT", "16", "dezasseis"),
        ("hi", "1,00,000", "एक लाख"),
        ("en", "1,00,000", "one hundred thousand"),
        ("zh", "你好#2，我#4。", "你 好 我"),
        ("zh", "我们 是 学生", "我们 是 学生"),
        ("ja", "学校(がっこう)へ行(い)きます", "学校 へ 行き ます"),
    ],
)
def test_words_in_other_languages(language, text, words):
    pytest.importorskip("epitran")
    assert " ".join(word.text for word in io.TranscriptReader(language=language).parse(text).words) == words


@pytest.mark.parametrize(
    ("text", "kana"),
    [
        ("13", "じゅーさん"),
        ("109", "ひゃくきゅー"),
        ("3800", "さん ぜん はっぴゃく"),
        ("1100", "せん ひゃく"),
        ("1.5", "いち てん ご"),
        ("0.5", "ぜろ てん ご"),
        ("2人", "ふたり"),
        ("十二人", "じゅーににん"),
        ("三日間", "みっかかん"),
        ("20日", "はつか"),
        ("4時", "よじ"),
        ("九時", "くじ"),
        ("3つ", "みっつ"),
    ],
)
def test_japanese_numbers_and_counters(text, kana):
    pytest.importorskip("janome")
    expected = [phone for word in kana.split() for phone in read_kana(word).pronunciations[0]]
    assert phones(text, language="ja").replace("| ", "").split() == expected


def test_sounds_in_other_languages():
    pytest.importorskip("epitran")
    assert phones("三百、八千、一本", language="ja") == "s a ɴ | b j a k ɯ | h a sː e ɴ | i pː o ɴ"
    assert phones("1本で3分間", language="ja") == "i pː o ɴ | d e | s a ɴ | p ɯ ŋ k a ɴ"
    assert all(phones(word, language="tg").startswith("j ") for word in ("як", "ёд", "юз"))
    assert phones("щӀы", language="kbd") == "ɕʼ ə" and phones("мацӀ", language="av").endswith("sʼ")
    for language, word in (("km", "ភាសា"), ("shn", "ၵႂၢမ်းတႆး"), ("kok", "अल्टाय")):
        with pytest.raises(SegnetError, match="no spelling rules"):
            phones(word, language=language)
    with pytest.warns(SegnetWarning, match="Latin letters"):
        phones("salam chetori", language="fa")
    with pytest.warns(SegnetWarning, match="looks like pinyin"):
        phones("ni hao wo shi xue sheng")
    with warnings.catch_warnings(action="error"):
        phones("she made me a cake")
