"""Chinese characters, read in Mandarin or Cantonese. The word that a character is in decides its reading."""

import functools
import re
import unicodedata
from typing import Any

from segnet.errors import require
from segnet.phonetics.pinyin import has_tone, split_pinyin
from segnet.text.dictionary import EnglishDictionary
from segnet.text.english_spelling import guess_english
from segnet.text.spelling import Guess, grapheme_table

_ENGLISH_IN_PINYIN = grapheme_table("""
    AA=a AE=ê AH=e AO=o AW=ao AY=ai EH=ê ER=er EY=ei IH=i IY=i OW=ou OY=o+y UH=u UW=u B=b CH=ch D=d DH=d F=f G=g HH=h
    JH=zh K=k L=l M=m N=n NG=ng P=p R=r S=s SH=sh T=t TH=s V=w W=w Y=y Z=s ZH=r
""")
_SYLLABIC_NASALS = {"n": ("e", "n"), "ng": ("e", "ng"), "m": ("m",), "hm": ("h", "m"), "hng": ("h", "e", "ng")}
_JYUTPING = re.compile(r"(ng|[gk]w|[bpmfdtnlgkhwzcsj])?(aa|oe|eo|yu|[aeiou])(ng|[iumnptk])?[1-6]?")
_INITIALS = grapheme_table("b=p p=pʰ d=t t=tʰ g=k k=kʰ gw=kʷ kw=kʷʰ z=ts c=tsʰ ng=ŋ")
_RHYMES = grapheme_table("""
    aa=aː a=ɐ e=ɛː i=iː o=ɔː u=uː oe=œː eo=ɵ yu=yː ei=e+j ou=o+w eoi=ɵ+ɥ ing=ɪ+ŋ ik=ɪ+k ung=ʊ+ŋ uk=ʊ+k
""")
_CODAS = {"i": "j", "u": "w", "ng": "ŋ"}


def read_pinyin(word: str) -> Guess:
    """Read a word of pinyin."""
    return Guess.of([split_pinyin(word)])


def read_mandarin(word: str) -> Guess:
    """Read characters, pinyin, or an English word, which gets the nearest Mandarin phones."""
    word = unicodedata.normalize("NFKC", word)
    if has_tone(word):
        return read_pinyin(word)
    english = [" ".join(_ENGLISH_IN_PINYIN[phone] for phone in way).split() for way in guess_english(word)]
    if english:
        pinyin = [split_pinyin(word)]
        return Guess.of(english + pinyin if word in EnglishDictionary() else pinyin + english)
    return _joined(cut_mandarin(word))


def cut_mandarin(text: str) -> list[tuple[str, Guess]]:
    """Return each character with its reading in this text."""
    pypinyin = require("pypinyin", "g2p")
    simplified = _simplifier().convert(text)  # pypinyin knows words in their simplified form alone
    source = simplified if len(simplified) == len(text) else text
    syllables = pypinyin.lazy_pinyin(source, pypinyin.Style.TONE3, errors=list, neutral_tone_with_five=True)
    return [(character, _mandarin(character, syllable)) for character, syllable in zip(text, syllables, strict=True)]


def _mandarin(character: str, syllable: str) -> Guess:
    phones = split_pinyin(syllable) or _SYLLABIC_NASALS.get(syllable.rstrip("12345"))
    return Guess.of([phones]) if phones and not character.isascii() else Guess((), character)


def read_cantonese(word: str) -> Guess:
    """Read characters, or Jyutping with its tone numbers."""
    if re.fullmatch(r"(?:[a-z]+[1-6])+", word):
        return _joined([(each, _jyutping(each, each)) for each in re.findall(r"[a-z]+[1-6]", word)])
    return _joined(cut_cantonese(word))


def cut_cantonese(text: str) -> list[tuple[str, Guess]]:
    """Return each character with its reading in this text."""
    syllables = require("ToJyutping", "g2p").get_jyutping_list(text)
    return [(character, _jyutping(character, reading or "")) for character, reading in syllables]


def _jyutping(written: str, reading: str) -> Guess:
    phones = []
    for syllable in reading.split():
        if parts := _JYUTPING.fullmatch(syllable):
            initial, vowel, coda = parts.groups("")
            rhyme = _RHYMES.get(vowel + coda, f"{_RHYMES[vowel]} {_CODAS.get(coda, coda)}")
            phones += f"{_INITIALS.get(initial, initial)} {rhyme}".split()
        elif syllable[:-1] in ("m", "ng", "hm", "hng"):
            phones.append("m̩" if "m" in syllable else "ŋ̩")
    return Guess.of([phones], "" if phones else written)


def _joined(parts: list[tuple[str, Guess]]) -> Guess:
    phones = [phone for _, guess in parts for way in guess.pronunciations[:1] for phone in way]
    return Guess.of([phones], "".join(guess.dropped for _, guess in parts))


@functools.cache
def _simplifier() -> Any:
    return require("opencc", "g2p").OpenCC("t2s")
