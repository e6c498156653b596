"""What a phone is, whatever a corpus calls it: its articulatory features."""

from dataclasses import dataclass
from enum import StrEnum

ENGLISH_PHONES = (
    "AA", "AE", "AH", "AO", "AW", "AY", "B", "CH", "D", "DH", "EH", "ER", "EY", "F", "G", "HH", "IH", "IY", "JH", "K",
    "L", "M", "N", "NG", "OW", "OY", "P", "R", "S", "SH", "T", "TH", "UH", "UW", "V", "W", "Y", "Z", "ZH",
)  # fmt: skip


class Manner(StrEnum):
    """The broad classes. Trills count as taps, and clicks, implosives and ejectives as stops."""

    VOWEL = "vowel"
    APPROXIMANT = "approximant"
    TAP = "tap"
    NASAL = "nasal"
    FRICATIVE = "fricative"
    AFFRICATE = "affricate"
    STOP = "stop"
    CLOSURE = "closure"
    SILENCE = "silence"


class Place(StrEnum):
    """Where a consonant is made, or how far back a vowel is.

    Dentals count as alveolar, retroflexes as postalveolar, uvulars as velar and pharyngeals as glottal.
    """

    LABIAL = "labial"
    ALVEOLAR = "alveolar"
    POSTALVEOLAR = "postalveolar"
    PALATAL = "palatal"
    VELAR = "velar"
    GLOTTAL = "glottal"
    FRONT = "front"
    CENTRAL = "central"
    BACK = "back"


class Height(StrEnum):
    """How close a vowel is."""

    HIGH = "high"
    MID = "mid"
    LOW = "low"


@dataclass(frozen=True, slots=True)
class Phone:
    """A phone's features. A diphthong has those of its most open part.

    `english` is one of `ENGLISH_PHONES`, for the labels of an English inventory alone. `ipa` is the phone's IPA letters
    without their diacritics, and is empty where only the broad class is known.
    """

    manner: Manner
    place: Place | None = None
    voiced: bool = False
    height: Height | None = None
    rounded: bool = False
    syllabic: bool = False
    english: str | None = None
    ipa: str = ""
    palatalised: bool = False


SILENCE = Phone(Manner.SILENCE)
SONORANTS = (Manner.VOWEL, Manner.APPROXIMANT, Manner.TAP, Manner.NASAL)
