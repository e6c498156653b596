"""Pronunciations from a table of graphemes: letters at face value, or a user's orthography profile."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from segnet.phonetics.inventory import INVENTORIES
from segnet.phonetics.phone import Manner, Place
from segnet.text.dictionary import Pronunciation

_IPA = INVENTORIES["ipa"]


@dataclass(frozen=True, slots=True)
class Guess:
    """A word's pronunciations by rule, the most usual first, and the characters that the rules could not read."""

    pronunciations: tuple[Pronunciation, ...] = ()
    dropped: str = ""

    @classmethod
    def of(cls, ways: Iterable[Iterable[str]], dropped: str = "") -> "Guess":
        """Keep each pronunciation that has phones once, in composed form."""
        composed = (tuple(unicodedata.normalize("NFC", phone) for phone in way) for way in ways)
        return cls(tuple(way for way in dict.fromkeys(composed) if way), dropped)


def split_ipa(text: str) -> Guess:
    """Split unspaced IPA into phones. A diacritic stays with its letter, and a tie bar joins two letters."""
    phones: list[str] = []
    dropped = ""
    for symbol in unicodedata.normalize("NFD", text):
        last = phones[-1] if phones else ""
        is_letter = symbol.isalpha() and symbol in _IPA
        may_go_on = 0 < len(last) < _LONGEST_PHONE and (last.endswith(tuple(_TIES)) or not is_letter)
        if may_go_on and not symbol.isdigit() and last + symbol in _IPA:
            phones[-1] += symbol
        elif is_letter:
            phones.append(symbol)
        elif unicodedata.category(symbol) in _SOUNDING and symbol not in _ACCENTS:
            dropped += symbol
    return Guess.of([[phone.rstrip(_TIES) for phone in phones]], dropped)


def split_label(label: str) -> Guess:
    """Keep one phone whole, such as `aɪ`, `tʃ` or `ᵐb`, and split a series such as `ja` or `ks`."""
    guess = split_ipa(label)
    parts = [phone for way in guess.pronunciations for phone in way]
    if len(parts) == 2 and parts[0] == parts[1]:
        return Guess.of([[parts[0] + "ː"]], guess.dropped)
    if not parts or label not in _IPA:
        return guess
    is_affricate = _IPA[label].manner is Manner.AFFRICATE and _IPA[parts[0]].place in (
        _IPA[label].place,
        Place.ALVEOLAR,
    )
    return Guess.of([[label]]) if len(parts) == 1 or is_affricate or all(_IPA[p].height for p in parts) else guess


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
_LONGEST_PHONE = 16  # letters and marks
_TIES = "\u0361\u035c"
_SOUNDING = ("Ll", "Lu", "Lo", "Mn", "Mc", "Nd", "Nl", "No", "Sc", "Sm", "So")  # Unicode categories
_APOSTROPHES = ("'", "ʼ")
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
        return Guess.of([phones, *(self._read(text, change)[0] for change in changes)], dropped)

    def _read(self, text: str, change: Mapping[str, str]) -> tuple[Pronunciation, str]:
        phones: list[str] = []
        dropped = ""
        for sound in self._sounds(text, change):
            last = phones[-1] if phones else ""
            if sound in _APOSTROPHES:
                is_ejective = last.rstrip("ːʷʲ") in _EJECTIVE
                phones[-1:] = [last + "ʼ"] if is_ejective else [*phones[-1:], "ʔ"]
            elif sound in _ACCENTS or (sound == "ʲ" and not last):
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
        return tuple(phone.rstrip(_TIES) for phone in phones), dropped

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


class Profile:
    """An orthography profile: each grapheme with its phones. The longest that lets the rest be read is taken.

    `^` before a grapheme ties it to the start of a word, and `$` after one to the end. What the table lacks is dropped.
    """

    def __init__(self, table: Mapping[str, Pronunciation]) -> None:
        self._table = {unicodedata.normalize("NFD", letters): phones for letters, phones in table.items()}
        self._longest = max(map(len, self._table), default=1)

    def graphemes(self, text: str) -> list[str]:
        """Cut a text so that least is left unread, then so that fewest accents are parted from their letters."""
        best = {len(text): (0, 0, 0)}  # from each place on: characters unread, accents parted, and the next cut
        for start in reversed(range(len(text))):
            options = []
            for end in range(min(start + self._longest, len(text)), start, -1):
                is_known = text[start:end] in self._table
                if is_known or end == start + 1:
                    unread, parted, _ = best[end]
                    is_parted = end < len(text) and unicodedata.combining(text[end]) > 0
                    options.append((unread + (not is_known and text[start] not in "^$"), parted + is_parted, end))
            best[start] = min(options, key=lambda option: option[:2])
        cuts = [0]
        while cuts[-1] < len(text):
            cuts.append(best[cuts[-1]][2])
        return [text[start:end] for start, end in pairwise(cuts)]

    def __call__(self, word: str) -> Guess:
        graphemes = self.graphemes(f"^{unicodedata.normalize('NFD', word)}$")
        phones: list[str] = []
        for sound in (sound for letters in graphemes for sound in self._table.get(letters, ())):
            if sound in _IPA:
                phones.append(sound)
            elif phones:  # a mark, such as that of length
                phones[-1] += sound
        return Guess.of([phones], "".join(each for each in graphemes if each not in self._table and each not in "^$'"))
