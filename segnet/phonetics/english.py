"""The English inventories, and the English phone that is nearest to any other."""

from dataclasses import replace

from segnet.phonetics.ipa import parse_ipa, parse_table
from segnet.phonetics.phone import ENGLISH_PHONES, Manner, Phone

_ARPABET = parse_table("""
    aa ɑ   ae æ   ah ʌ   ao ɔ   aw aʊ  ay aɪ  eh ɛ   er ɝ   ey eɪ  ih ɪ   iy i   ow oʊ  oy ɔɪ  uh ʊ   uw u
    b b    ch tʃ  d d    dh ð   f f    g ɡ    hh h   jh dʒ  k k    l l    m m    n n    ng ŋ   p p    r ɹ
    s s    sh ʃ   t t    th θ   v v    w w    y j    z z    zh ʒ
    ax ə   axr ɚ  ix ɨ   ux ʉ   ax-h ə̥  el l̩  em m̩   en n̩   eng ŋ̩  dx ɾ   nx n   hv ɦ   wh ʍ   q ʔ
""")
_FOLDED = {
    "ax": "AH", "ax-h": "AH", "axr": "ER", "ix": "IH", "ux": "UW", "el": "L", "em": "M", "en": "N", "eng": "NG",
    "dx": "D", "nx": "N", "hv": "HH", "wh": "W", "q": None,
}  # fmt: skip
ARPABET = {label: replace(phone, english=_FOLDED.get(label, label.upper())) for label, phone in _ARPABET.items()}
TIMIT = ARPABET | {f"{stop}cl": replace(ARPABET[stop], manner=Manner.CLOSURE) for stop in "bdgptk"}
# The usual reduction to 48 phones, which Kaldi and lhotse make, keeps only the voicing of a closure.
TIMIT |= {"cl": Phone(Manner.CLOSURE, ipa="t"), "vcl": Phone(Manner.CLOSURE, voiced=True, ipa="d")}

# Each English phone also stands in for these letters.
_STANDS_FOR = {
    "AA": "aɒɶ", "AH": "əɘɐɤɵɞ", "EH": "œ", "ER": "ɚɜ", "EY": "eø", "IH": "ɨᵻʏɿʅ", "IY": "y", "OW": "o", "UH": "ɯᵿ",
    "UW": "ʉ", "B": "ɓʙ", "D": "ɗɖᶑɾɽɺȡ", "F": "ɸ", "G": "ɟʄɢɠʛɣ", "HH": "xχħʜɦʕʢç", "K": "cqǂǃƙ", "L": "ɫɭʎʟ",
    "M": "ɱ", "N": "ɳɲȵ", "NG": "ɴ", "P": "ʘƥ", "R": "rɻʀʁ", "SH": "ʂɕɧɬ", "T": "ʈǀǁʔʡȶƭ", "V": "βʋⱱ", "W": "ʍɰ",
    "Y": "ɥʝ", "ZH": "ʐʑɮ",
}  # fmt: skip
_NEAREST = (
    {letter: english for english, letters in _STANDS_FOR.items() for letter in letters}
    | {ARPABET[english.lower()].ipa: english for english in ENGLISH_PHONES}
    | {first + glide: english for first, english in (("a", "AY"), ("ɑ", "AY"), ("ɔ", "OY")) for glide in "ijɪ"}
    | {first + glide: "AW" for first in "aɑ" for glide in "uwʊo"}
    | {"oi": "OY", "oj": "OY", "əʊ": "OW", "əw": "OW"}
)
_TYPICAL = {Manner.VOWEL: "AH", Manner.APPROXIMANT: "L", Manner.TAP: "D", Manner.NASAL: "N", Manner.FRICATIVE: "S"}


def nearest_english(phone: Phone) -> str:
    """Return the one of `ENGLISH_PHONES` that sounds most like `phone`."""
    if english := phone.english or _NEAREST.get(phone.ipa):
        return english
    if phone.manner is Manner.AFFRICATE:
        return "JH" if phone.voiced else "CH"
    for letter in phone.ipa:
        part = parse_ipa(letter)
        if part and (part.manner, part.height) == (phone.manner, phone.height):
            return _NEAREST[letter]
    return _TYPICAL.get(phone.manner, "T")
