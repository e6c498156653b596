"""Features of any phone that is written in the International Phonetic Alphabet."""

import re
import unicodedata
from dataclasses import replace

from segnet.phonetics.phone import Height, Manner, Phone, Place

# For each place: the voiceless letters, then the voiced ones.
_CONSONANTS = {
    Manner.STOP: {
        Place.LABIAL: ("pʘƥ", "bɓ"),
        Place.ALVEOLAR: ("tǀǁƭ", "dɗ"),
        Place.POSTALVEOLAR: ("ʈǃ", "ɖᶑ"),
        Place.PALATAL: ("cǂȶ", "ɟʄȡ"),
        Place.VELAR: ("kqƙ", "ɡɢɠʛ"),
        Place.GLOTTAL: ("ʔʡ", ""),
    },
    Manner.FRICATIVE: {
        Place.LABIAL: ("fɸʍ", "vβ"),
        Place.ALVEOLAR: ("sθɬ", "zðɮ"),
        Place.POSTALVEOLAR: ("ʃʂɕɧ", "ʒʐʑ"),
        Place.PALATAL: ("ç", "ʝ"),
        Place.VELAR: ("xχ", "ɣʁ"),
        Place.GLOTTAL: ("hħʜ", "ɦʕʢ"),
    },
    Manner.NASAL: {
        Place.LABIAL: ("", "mɱ"),
        Place.ALVEOLAR: ("", "n"),
        Place.POSTALVEOLAR: ("", "ɳ"),
        Place.PALATAL: ("", "ɲȵ"),
        Place.VELAR: ("", "ŋɴ"),
    },
    Manner.TAP: {
        Place.LABIAL: ("", "ʙⱱ"),
        Place.ALVEOLAR: ("", "rɾɺ"),
        Place.POSTALVEOLAR: ("", "ɽ"),
        Place.VELAR: ("", "ʀ"),
    },
    Manner.APPROXIMANT: {
        Place.LABIAL: ("", "wʋ"),
        Place.ALVEOLAR: ("", "lɫ"),
        Place.POSTALVEOLAR: ("", "ɹɻɭ"),
        Place.PALATAL: ("", "jɥʎ"),
        Place.VELAR: ("", "ɰʟ"),
    },
}
# For each place: the unrounded letters, then the rounded ones.
_VOWELS = {
    Height.HIGH: {Place.FRONT: ("iɪ", "yʏ"), Place.CENTRAL: ("ɨᵻɿʅ", "ʉᵿ"), Place.BACK: ("ɯ", "uʊ")},
    Height.MID: {Place.FRONT: ("eɛ", "øœ"), Place.CENTRAL: ("əɘɜɚɝʌ", "ɵɞ"), Place.BACK: ("ɤ", "oɔ")},
    Height.LOW: {Place.FRONT: ("æ", "ɶ"), Place.CENTRAL: ("aɐ", ""), Place.BACK: ("ɑ", "ɒ")},
}
_LETTERS = {
    letter: Phone(manner, place, voiced=bool(voiced), rounded=letter in "wʍɥ", ipa=letter)
    for manner, places in _CONSONANTS.items()
    for place, pair in places.items()
    for voiced, letters in enumerate(pair)
    for letter in letters
} | {
    letter: Phone(Manner.VOWEL, place, voiced=True, height=height, rounded=bool(rounded), syllabic=True, ipa=letter)
    for height, places in _VOWELS.items()
    for place, pair in places.items()
    for rounded, letters in enumerate(pair)
    for letter in letters
}
_OTHER_SPELLINGS = str.maketrans(
    {"g": "ɡ", "ʦ": "t͡s", "ʣ": "d͡z", "ʧ": "t͡ʃ", "ʤ": "d͡ʒ", "ʨ": "t͡ɕ", "ʥ": "d͡ʑ", "ɩ": "ɪ", "ɷ": "ʊ", "ǝ": "ə"}
    | {"ε": "ɛ", "γ": "ɣ", "φ": "ɸ", "α": "ɑ", "ł": "ɫ", ":": "ː", "'": "ʼ", "’": "ʼ", "\u035c": "\u0361"}
)
_COMPOSED_LETTERS = {"c\u0327": "ç", "s\u030c": "ʃ", "z\u030c": "ʒ", "c\u030c": "t͡ʃ", "j\u030c": "d͡ʒ"}
_VOICELESS, _VOICED, _SYLLABIC, _NON_SYLLABIC = "\u0325\u030a", "\u032c", "\u0329\u030d", "\u032f\u0311"
_MARK_CATEGORIES = ("Mn", "Lm", "Sk", "No")  # diacritics, length and stress marks, tone letters and raised tone numbers
_MAX_LETTERS = 3
# Runs of ASCII letters that are one phone. Other runs, such as `sh`, come from another alphabet or are a mistake.
_ASCII_RUN = re.compile(r"[jw]?[aeiouy]+[jw]?|ts|dz|pf|bv|kx|kp|[ptk]h|mb|n[dtz]|ndz|([bdfjklmnprstvw])\1")


def parse_ipa(label: str) -> Phone | None:
    """Return the phone that a label spells, or None. Diacritics, length, stress, tone and tie bars are allowed."""
    text = unicodedata.normalize("NFD", label).translate(_OTHER_SPELLINGS)
    for spelling, letters in _COMPOSED_LETTERS.items():
        text = text.replace(spelling, letters)
    text = text.rstrip("0123456789")
    letters = "".join(symbol for symbol in text if symbol in _LETTERS)
    marks = {symbol for symbol in text if symbol not in _LETTERS}
    if not 0 < len(letters) <= _MAX_LETTERS or any(unicodedata.category(m) not in _MARK_CATEGORIES for m in marks):
        return None
    if len(letters) > 1 and text.isascii() and not _ASCII_RUN.fullmatch(letters):
        return None
    return _apply_marks(replace(_combine([_LETTERS[letter] for letter in letters]), ipa=letters), marks)


def _combine(parts: list[Phone]) -> Phone:
    """Return the features of a diphthong, affricate or other phone of several letters."""
    if vowels := [part for part in parts if part.height]:
        return max(vowels, key=lambda vowel: list(Height).index(vowel.height or Height.MID))
    if len(parts) > 1 and parts[0].manner is Manner.NASAL and parts[1].manner in (Manner.STOP, Manner.FRICATIVE):
        return _combine(parts[1:])
    first, last = parts[0], parts[-1]
    if first.manner is Manner.STOP and last.manner is Manner.FRICATIVE and last.place is not Place.GLOTTAL:
        return replace(first, manner=Manner.AFFRICATE, place=last.place)
    return replace(first, rounded=first.rounded or last.rounded)


def _apply_marks(phone: Phone, marks: set[str]) -> Phone:
    def marked(symbols: str) -> bool:
        return not marks.isdisjoint(symbols)

    glides_off = marked(_NON_SYLLABIC) and len(phone.ipa) > 1  # the mark is on a diphthong's other half
    return replace(
        phone,
        voiced=marked(_VOICED) or (phone.voiced and not marked(_VOICELESS)),
        syllabic=marked(_SYLLABIC) or (phone.syllabic and (glides_off or not marked(_NON_SYLLABIC))),
        rounded=phone.rounded or marked("ʷ"),
        palatalised=marked("ʲ"),
    )


def parse_table(table: str) -> dict[str, Phone]:
    """Return the phones of a built-in table, which is each label followed by its IPA."""
    fields = table.split()
    phones = {label: parse_ipa(ipa) for label, ipa in zip(fields[::2], fields[1::2], strict=True)}
    return {label: phone for label, phone in phones.items() if phone}
