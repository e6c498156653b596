"""Japanese: Janome cuts the text into words and gives their kana, which a table turns into IPA."""

import functools
import re
import unicodedata
from typing import Any

from segnet.errors import require
from segnet.text.dictionary import KATAKANA_AS_HIRAGANA
from segnet.text.spelling import Guess, grapheme_table

_ROWS = {
    "": "あいうえお", "k": "かきくけこ", "ɡ": "がぎぐげご", "s": "さしすせそ", "z": "ざじずぜぞ", "t": "たちつてと",
    "d": "だぢづでど", "n": "なにぬねの", "h": "はひふへほ", "b": "ばびぶべぼ", "p": "ぱぴぷぺぽ", "m": "まみむめも",
    "ɾ": "らりるれろ",
}  # fmt: skip
_VOWELS = "aiɯeo"
_SMALL = dict(zip("ぁぃぅぇぉゃゅょゎ", "aiɯeoaɯoa", strict=True))
_IRREGULAR = grapheme_table("""
    し=ɕ+i じ=dʑ+i ち=tɕ+i ぢ=dʑ+i つ=ts+ɯ づ=z+ɯ に=ɲ+i ひ=ç+i ふ=ɸ+ɯ や=j+a ゆ=j+ɯ よ=j+o わ=w+a ゐ=i ゑ=e を=o ゔ=v+ɯ
    ん=ɴ ゕ=k+a ゖ=k+a 〇=z+e+ɾ+o
""")
_KANA = (
    {kana: f"{onset} {vowel}" for onset, row in _ROWS.items() for kana, vowel in zip(row, _VOWELS, strict=True)}
    | {unicodedata.normalize("NFC", kana): sound for kana, sound in _IRREGULAR.items()}
    | _SMALL
)
_PALATAL = ("ɕ", "dʑ", "tɕ", "ɲ", "ç")
_NASAL_BEFORE = dict.fromkeys("pbm", "m") | dict.fromkeys("tdnɾzɲ", "n") | dict.fromkeys("kɡ", "ŋ")
_NUMERAL, _COUNTER = ["数", "*"], ["接尾", "助数詞"]
_MULTIPLE = re.compile("[一三六八何][百千兆]")  # other numerals keep their sounds, as in 十三 and 千八
_K, _S, _H = "カキクケコ", "サシスセソタチツテト", "ハヒフヘホ"
_AS_P = str.maketrans(_H, "パピプペポ")
_VOICED_AFTER_N = {"百": "ビャク", "千": "ゼン", "本": "ボン", "杯": "バイ", "匹": "ビキ", "階": "ガイ", "軒": "ゲン"}
_NATIVE_COUNTS = {
    "一人": "ヒトリ", "二人": "フタリ", "二日": "フツカ", "三日": "ミッカ", "四日": "ヨッカ", "五日": "イツカ",
    "六日": "ムイカ", "七日": "ナノカ", "八日": "ヨーカ", "九日": "ココノカ", "十日": "トーカ",
    "十四日": "ジューヨッカ", "二十日": "ハツカ", "二十四日": "ニジューヨッカ",
}  # fmt: skip
_OTHER_NUMERALS = {"四時": "ヨ", "四人": "ヨ", "四年": "ヨ", "四円": "ヨ", "七時": "シチ", "九時": "ク", "九日": "ク"}
"""The reading of a last numeral before the first character of a counter."""
_VOICELESS = "ksɕtɸçhp"
COUNTER = "(?:[本杯匹階軒回個冊歳才分泊発件点曲箱票通頭足人時日月年円][\u4e00-\u9fff]*|つ)"
"""A counter that changes its sounds after a number, with the rest of its word, as in 分間."""


def with_counters_joined(chunks: list[str]) -> list[str]:
    """Move a counter to the digits before it."""
    joined: list[str] = []
    for chunk in chunks:
        counter = re.match(rf"{COUNTER}\W*", chunk)
        if counter and joined and joined[-1][-1].isdecimal():
            joined[-1], chunk = joined[-1] + counter[0], chunk[counter.end() :]
        if chunk:
            joined.append(chunk)
    return joined


def cut_japanese(text: str) -> list[tuple[str, Guess]]:
    """Return each word with its reading in this text."""
    words: list[tuple[str, str]] = []
    number = ""  # the numerals that the words end with
    for token in _tokenizer().tokenize(text):
        written, kana = token.surface, token.surface if token.phonetic == "*" else token.phonetic
        kind = token.part_of_speech.split(",")[1:3]
        count = number + written[0]
        if kind == _COUNTER and count in _NATIVE_COUNTS:
            written = _take_back(words, len(number)) + written
            kana = _NATIVE_COUNTS[count] + kana[2:]  # ニン and ニチ have two kana
        elif words and (kind == _COUNTER or _MULTIPLE.fullmatch(count[-2:])):
            before, kana = _with_sound_changes(*words[-1], written, kana)
            words[-1] = (words[-1][0], before)
        # A doubled consonant or a long vowel cannot be split between two words.
        if words and (words[-1][1][-1] in "っッ" or kana[0] in "ーｰ"):
            words[-1] = (words[-1][0] + written, words[-1][1] + kana)
        else:
            words.append((written, kana))
        number = number + written if kind == _NUMERAL else ""
    return [(written, read_kana(kana)) for written, kana in words]


def _take_back(words: list[tuple[str, str]], characters: int) -> str:
    """Remove the last words, which hold so many characters, and return their text."""
    text = ""
    while len(text) < characters:
        text = words.pop()[0] + text
    return text


def _with_sound_changes(numeral: str, numeral_kana: str, written: str, kana: str) -> tuple[str, str]:
    """Return the kana of a numeral and of the counter or numeral after it, as in 三百 and 一本."""
    last, first = numeral[-1], kana[0]
    if numeral + written[0] in _OTHER_NUMERALS:
        return _OTHER_NUMERALS[numeral + written[0]], kana
    is_doubled = (
        (last in "一八十" and first in _K + _S + _H) or (last in "六百" and first in _K + _H)
    ) and numeral_kana[-1] in "チクーウ"
    if is_doubled:
        return numeral_kana[:-1] + "ッ", kana.translate(_AS_P)[0] + kana[1:]
    if last in "三千万何" and written in _VOICED_AFTER_N:
        return numeral_kana, _VOICED_AFTER_N[written]
    if (last in "三千万何" and first in _H) or last + written[0] == "四分":
        return numeral_kana, kana.translate(_AS_P)[0] + kana[1:]
    return numeral_kana, kana


def read_japanese(word: str) -> Guess:
    """Read one word in any of the three scripts."""
    tokens = _tokenizer().tokenize(word) if not word.isascii() else ()
    return read_kana("".join(each.surface if each.phonetic == "*" else each.phonetic for each in tokens) or word)


def read_kana(word: str) -> Guess:
    """Read hiragana and katakana. A second pronunciation leaves out the high vowels that are often devoiced."""
    phones: list[str] = []
    dropped, doubled = "", False
    for kana in unicodedata.normalize("NFKC", word).translate(KATAKANA_AS_HIRAGANA):
        last = phones[-1] if phones else ""
        if kana == "っ":
            doubled = True
        elif kana == "ー":
            phones[-1:] = [last.rstrip("ː") + "ː"] if last else []
        elif kana in _SMALL and last in tuple(_VOWELS) and last != _SMALL[kana]:
            phones[-1:] = [*_glide(phones, kana), _SMALL[kana]]
        elif kana in _KANA:
            first, *rest = _KANA[kana].split()
            if last == "ɴ":
                phones[-1] = _NASAL_BEFORE.get(first[0], last)
            if first == last and first in _VOWELS:
                phones[-1] += "ː"
            else:
                phones += [first + "ː" * (doubled and bool(rest)), *rest]
            doubled = False
        else:
            dropped += kana
    return Guess.of([phones, [phone for index, phone in enumerate(phones) if not _devoiced(phones, index)]], dropped)


def _glide(phones: list[str], small: str) -> list[str]:
    """Return what is left of a kana's vowel before a small kana, as in きゃ and うぃ."""
    onset = phones[-2].rstrip("ː") if len(phones) > 1 else ""
    if not onset or re.match(f"[{_VOWELS}ɴ]", onset):
        return ["w" if phones[-1] == "ɯ" else "j"]
    return ["j"] if small in "ゃゅょ" and onset not in _PALATAL else []


def _devoiced(phones: list[str], index: int) -> bool:
    if index == 0 or phones[index] not in ("i", "ɯ") or phones[index - 1][0] not in _VOICELESS:
        return False
    return phones[index + 1][0] in _VOICELESS if index + 1 < len(phones) else index > 1 and phones[index - 1] == "s"


@functools.cache
def _tokenizer() -> Any:
    return require("janome.tokenizer", "g2p").Tokenizer()
