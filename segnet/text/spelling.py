"""Pronunciations from a table of graphemes: letters at face value, or a user's orthography profile."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from segnet.phonetics.inventory import INVENTORIES
from segnet.text.dictionary import Pronunciation

_IPA = INVENTORIES["ipa"]


@dataclass(frozen=True, slots=True)
class Guess:
    """A word's pronunciations by rule, the most usual first, and the characters that the rules could not read."""

    pronunciations: tuple[Pronunciation, ...] = ()
    dropped: str = ""


def grapheme_table(text: str) -> dict[str, str]:
    """Parse entries such as `x=k+s`. Keys are in decomposed form, and `+` becomes a space."""
    entries = (entry.split("=") for entry in text.split())
    return {unicodedata.normalize("NFD", letters): sound.replace("+", " ") for letters, sound in entries}


_LATIN = grapheme_table("""
    ch=tʃ tch=tʃ sch=ʃ sh=ʃ zh=ʒ kh=x gh=ɣ th=tʰ ph=pʰ dh=ð ng=ŋ ngg=ŋ+ɡ ny=ɲ ck=k ts=ts dz=dz dj=dʒ dž=dʒ tš=tʃ
    tʃ=tʃ dʒ=dʒ tɕ=tɕ dʑ=dʑ ʈʂ=ʈʂ tɬ=tɬ aa=aː ee=eː ii=iː oo=oː uu=uː
    g=ɡ č=tʃ ć=tɕ ç=ç š=ʃ ś=ɕ ş=ʃ ș=ʃ ž=ʒ ź=ʑ ż=ʒ ǰ=dʒ ǧ=dʒ ğ=ɣ ġ=ɣ ñ=ɲ ń=ɲ ň=ɲ ṅ=ŋ ł=w ľ=ʎ ț=ts ţ=ts đ=d ß=s þ=θ ƛ=tɬ
    ṭ=ʈ ḍ=ɖ ṇ=ɳ ṣ=ʂ ḷ=ɭ ṛ=ɽ ḥ=ħ ḫ=x ƴ=j ä=æ ö=ø ő=øː ü=y ű=yː å=ɔ ı=ɯ ă=ə ë=ə ǝ=ə ʻ=ʔ ꞌ=ʔ ʾ=ʔ ʿ=ʕ µ=m
""")
_CYRILLIC = grapheme_table("""
    а=a б=b в=v г=ɡ д=d е=e ё=j+o ж=ʒ з=z и=i й=j к=k л=l м=m н=n о=o п=p р=r с=s т=t у=u ф=f х=x ц=ts ч=tʃ ш=ʃ щ=ɕ
    ъ= ы=ɨ ь=ʲ э=e ю=j+u я=j+a і=i ї=j+i є=j+e ґ=ɡ ў=w ј=j љ=ʎ њ=ɲ ђ=dʑ ћ=tɕ џ=dʒ ѕ=dz ѓ=ɟ ќ=c ә=æ ӓ=æ ӕ=ɐ ө=ø ӧ=ø ү=y
    ӱ=y ӳ=y ұ=ʊ ӑ=ə ӗ=ə ӹ=ə ң=ŋ ҥ=ŋ ӈ=ŋ ғ=ʁ ҕ=ɣ қ=q ҡ=q ӄ=q ҳ=h һ=h җ=dʒ ҷ=dʒ ӂ=dʒ ӝ=dʒ ӟ=dʑ ӵ=tʃ ҫ=ɕ ҙ=ð ӏ=ʔ ԝ=w ԛ=q
""")
_GREEK = grapheme_table("β=β γ=ɣ δ=ð ε=ɛ θ=θ λ=ɬ φ=ɸ χ=χ α=ɑ")  # as transcriptions borrow them
# Letters whose value differs most between orthographies. A word gets one pronunciation for each value.
_OTHER_VALUES = ({"c": "ts"}, {"j": "dʒ"}, {"c": "k"}, {"c": "tʃ", "j": "dʒ"})
_MARKS = {":": "ː", "\u0304": "ː", "\u0328": "\u0303"}
_ACCENTS = "\u0300\u0301\u0302\u0306\u0307\u0308\u030b\u030c\u030f\u0323\u0327\u0331ˈˌ\u200c\u200d"
_TIES = "\u0361\u035c"
_APOSTROPHES = "'ʼ"
_GLIDE = re.compile("y(?=[aeiouəɛɔɨ])|(?<=[aeiouəɛɔɨ])y|(?<=[aeiou][\u0300-\u036f:ː])y")
_EJECTIVE = ("p", "t", "k", "q", "c", "ts", "tʃ", "tɬ")


class Letters:
    """Reads Latin, IPA and Cyrillic letters, and the usual digraphs, at face value. `table` adds or changes values."""

    def __init__(self, table: Mapping[str, str] | None = None) -> None:
        self._own = dict(table or {})
        self._table = _LATIN | _CYRILLIC | _GREEK | self._own
        self._longest = max(map(len, self._table))

    def __call__(self, word: str) -> Guess:
        text = unicodedata.normalize("NFD", word)
        phones, dropped = self._read(text, {})
        changes = [change for change in _OTHER_VALUES if any(key in text and key not in self._own for key in change)]
        ways = dict.fromkeys([phones, *(self._read(text, change)[0] for change in changes)])
        return Guess(tuple(way for way in ways if way), dropped)

    def _read(self, text: str, change: Mapping[str, str]) -> tuple[Pronunciation, str]:
        phones: list[str] = []
        dropped = ""
        for sound in self._sounds(text, change):
            last = phones[-1] if phones else ""
            if sound in _APOSTROPHES:
                is_ejective = last.rstrip("ːʷʲ") in _EJECTIVE
                phones[-1:] = [last + "ʼ"] if is_ejective else [*phones[-1:], "ʔ"]
            elif sound in _ACCENTS:
                continue
            elif last.endswith(tuple(_TIES)) and last + sound in _IPA:
                phones[-1] += sound
            elif sound in _IPA and sound not in "_#":
                is_geminate = sound == last and not _IPA[sound].syllabic
                phones[-1:] = [last + "ː"] if is_geminate else [*phones[-1:], sound]
            elif last and not sound.isdigit() and last + _MARKS.get(sound, sound) in _IPA:
                phones[-1] += _MARKS.get(sound, sound)
            else:
                dropped += sound
        return tuple(unicodedata.normalize("NFC", phone.rstrip(_TIES)) for phone in phones), dropped

    def _sounds(self, text: str, change: Mapping[str, str]) -> Iterator[str]:
        start = 0
        while start < len(text):
            ends = range(min(len(text), start + self._longest), start, -1)
            letters = next((text[start:end] for end in ends if text[start:end] in self._table), text[start])
            if letters in self._table:
                yield from self._table[letters].split()
            else:
                yield "j" if _GLIDE.match(text, start) else change.get(letters, letters)
            start += len(letters)
