"""What corpora and aligners write besides phones and words: pauses, noises and marks of position."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from dataclasses import replace

from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.annotation.names import holds_spelling, tier_kind, tier_speaker

UNKNOWN = "spn"
"""The label of the one phone that stands for a word with no pronunciation."""
_POSITION = re.compile(r"(?<=.)_[BIES]$", re.IGNORECASE)
_PAUSES = frozenset(
    {"", "#", "h#", "pau", "epi", "sil", "!sil", "ssil", "sile", "silb", "sp", "spn", "nsn", "brth", "_", "<p:>", "<p>"}
    | {"<s>", "</s>", "<eps>", "!enter", "!exit", "sent-start", "sent-end"}
)
_OWN_MARKS = frozenset({"<eps>", "<p:>", "<p>"})  # an aligner that writes one uses it for all pauses
_VOWEL = re.compile("[aeiou]", re.IGNORECASE)
_SHORTEST_GAP = 0.025  # seconds; shorter gaps come from an aligner's frames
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


class _Word(str):
    """A label that is spelt like a pause, and was found to be a word. It stays one when its tier is cut or renamed."""

    __slots__ = ()


def is_silence(label: str) -> bool:
    """Say whether a label marks a pause or a noise, such as `sil`, `h#`, `spn` or `[laughter]`."""
    name = plain(label)
    return not isinstance(label, _Word) and (name in _PAUSES or _BRACKETED_NOISE.fullmatch(name) is not None)


def spoken(tier: Tier, annotation: Annotation | None = None) -> Tier:
    """Return a tier without its pauses and noises.

    In a tier of words or syllables, a label such as `pau` or `sil` can be a pause or a real word. It is a word where
    the `annotation` that the tier comes from has phones for it. Without phones, it is a word if the tier shows its
    pauses in another way.
    """
    silent = _pause_spellings(tier)
    intervals = with_words_marked(tier, annotation) if silent else tier
    return Tier(tier.name, (each for each in intervals if each.label not in silent or isinstance(each.label, _Word)))


def with_words_marked(tier: Tier, annotation: Annotation | None = None, kind: str = "") -> Tier:
    """Return an equal tier, in which `is_silence` is false for the words that are spelt like pauses.

    Call it before a tier is taken from its annotation. `kind` is for a tier whose name does not say what it holds.
    """
    doubtful = set(filter(str.isalpha, _pause_spellings(tier))) if any(map(holds_spelling, (tier.name, kind))) else None
    if not doubtful:
        return tier
    if annotation and (phones := _phones_of(tier, annotation)):
        said = spoken(phones)
        labels = (_Word(i.label) if i.label in doubtful and _covers(said, i) else str(i.label) for i in tier)
    elif _shows_pauses_otherwise(tier, annotation.duration if annotation else 0.0):
        labels = (_Word(label) if label in doubtful and _VOWEL.search(label) else label for label in tier.labels)
    else:
        return tier
    return Tier(tier.name, (replace(each, label=label) for each, label in zip(tier, labels, strict=True)))


def _pause_spellings(tier: Tier) -> set[str]:
    return {label for label in set(tier.labels) if is_silence(str(label))}


def _phones_of(tier: Tier, annotation: Annotation) -> Tier | None:
    """Find the phones of the same speaker."""
    tiers = (
        each for each in annotation.interval_tiers if each and each is not tier and tier_kind(each.name) == "phones"
    )
    return next((each for each in tiers if tier_speaker(each.name) == tier_speaker(tier.name)), None)


def _covers(phones: Tier, word: Interval) -> bool:
    first = bisect_right(phones, word.start, key=lambda phone: phone.end)
    last = bisect_left(phones, word.end, key=lambda phone: phone.start)
    return sum(min(i.end, word.end) - max(i.start, word.start) for i in phones[first:last]) > word.duration / 2


def _shows_pauses_otherwise(tier: Tier, duration: Seconds) -> bool:
    """An aligner that writes `sil` or `pau` for pauses leaves no gaps, and does not also write `<eps>`."""
    if any(plain(label) in _OWN_MARKS for label in set(tier.labels)):
        return True
    whole = [each for each in tier.with_pauses(duration) if each.label or each.duration > _SHORTEST_GAP]
    has_pauses_at_both_ends = all(each.label and is_silence(each.label) for each in (whole[0], whole[-1]))
    return not has_pauses_at_both_ends and not all(each.label for each in whole)
