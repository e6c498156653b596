"""What corpora and aligners write besides phones and words: pauses, noises and marks of position."""

import re
import unicodedata

from segnet.annotation import Tier

_POSITION = re.compile(r"(?<=.)_[BIES]$", re.IGNORECASE)
_PAUSES = frozenset(
    {"", "#", "h#", "pau", "epi", "sil", "!sil", "ssil", "sile", "silb", "sp", "spn", "nsn", "brth", "_", "<p:>", "<p>"}
    | {"<s>", "</s>", "<eps>", "!enter", "!exit", "sent-start", "sent-end"}
)
_NOISES = (
    "sil|silence|pause|sp|spn|nsn|(?:spoken|vocali[sz]ed|voc)?[-_ ]?noise|laugh(?:ter|s)?|cough|breath|smack|music"
    "|applause|lg|ns|br|cg|ls|sl|nib|usb"
)
_BRACKETED_NOISE = re.compile(rf"[<\[{{(+]+(?:{_NOISES})[>\]}})+]+")


def without_position(label: str) -> str:
    """Return a label in composed form, without Kaldi's mark of its position in the word."""
    return unicodedata.normalize("NFC", _POSITION.sub("", label.strip()))


def plain(label: str) -> str:
    """Do as `without_position`, in lower case."""
    return without_position(label).lower()


def is_silence(label: str) -> bool:
    """Say whether a label marks a pause or a noise, such as `sil`, `h#`, `spn` or `[laughter]`."""
    name = plain(label)
    return name in _PAUSES or _BRACKETED_NOISE.fullmatch(name) is not None


def spoken(tier: Tier) -> Tier:
    """Return a tier without its pauses and noises."""
    silent = {label for label in set(tier.labels) if is_silence(label)}
    return Tier(tier.name, (interval for interval in tier if interval.label not in silent))
