"""Syllables from phone labels, by rule."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from segnet.annotation import Interval, Tier
from segnet.errors import SegnetError, suggest
from segnet.phonetics.closures import MIN_PAUSE, is_released_by
from segnet.phonetics.inventory import Inventory
from segnet.phonetics.labels import spoken
from segnet.phonetics.phone import Manner, Phone

_ENGLISH_CLUSTERS = frozenset(
    tuple(cluster.split("-"))
    for cluster in """
        P-R T-R K-R B-R D-R G-R F-R TH-R SH-R  P-L K-L B-L G-L F-L S-L  T-W K-W D-W G-W S-W TH-W
        S-P S-T S-K S-F S-M S-N  P-Y K-Y B-Y G-Y F-Y V-Y M-Y HH-Y HH-W
        S-P-R S-T-R S-K-R S-P-L S-K-L S-K-W S-P-Y S-K-Y
    """.split()  # noqa: SIM905
)
_SONORITY = {Manner.VOWEL: 4, Manner.APPROXIMANT: 3, Manner.TAP: 3, Manner.NASAL: 2}
_MAX_ONSET = 3


def _is_onset(cluster: Sequence[Phone]) -> bool:
    """English has a list of the clusters that may begin a syllable. Other languages need sonority to rise steeply."""
    if any(phone.english for phone in cluster):
        names = tuple(phone.english for phone in cluster)
        return names in _ENGLISH_CLUSTERS or (len(names) == 1 and names != ("NG",))
    return all(
        _sonority(second) - _sonority(first) >= 2 or _sonority(second) == 4 > _sonority(first)
        for first, second in pairwise(cluster)
    )


def _sonority(phone: Phone) -> int:
    return 4 if phone.ipa in ("j", "w", "ɥ") else _SONORITY.get(phone.manner, 1)


def _maximal_onset(consonants: Sequence[Phone]) -> int:
    sizes = range(min(len(consonants), _MAX_ONSET), 0, -1)
    return next((size for size in sizes if _is_onset(consonants[-size:])), 0)


def _single_onset(consonants: Sequence[Phone]) -> int:
    return min(len(consonants), 1)


# Each rule says how many of the consonants between two nuclei begin the second syllable.
SYLLABLE_RULES: dict[str, Callable[[Sequence[Phone]], int]] = {
    "maximal_onset": _maximal_onset,
    "persian": _single_onset,
}


def syllabify(phones: Tier, inventory: Inventory, rule: str = "maximal_onset", words: Tier | None = None) -> Tier:
    """Group phones into syllables, each labelled with its phones joined by dots.

    `maximal_onset` gives a syllable as many consonants as may begin one, and `persian` just one. No syllable crosses a
    pause, nor the edge of one of `words`. A word or stretch with no vowel is a syllable of its own.
    """
    if rule not in SYLLABLE_RULES:
        raise SegnetError(f"there is no syllable rule '{rule}'; {suggest(rule, SYLLABLE_RULES)}")
    syllables = []
    for run in _runs(spoken(phones), spoken(words) if words else Tier("words"), inventory):
        starts = _syllable_starts([inventory[interval.label] for interval in run], SYLLABLE_RULES[rule])
        for start, end in pairwise([*starts, len(run)]):
            label = ".".join(interval.label for interval in run[start:end])
            syllables.append(Interval(run[start].start, run[end - 1].end, label))
    return Tier("syllables", syllables)


def _runs(phones: Tier, words: Tier, inventory: Inventory) -> Iterator[Sequence[Interval]]:
    """Split the phones at pauses and at the starts of words. A closure belongs to the word that its release is in."""
    word_starts = [word.start for word in words]
    word_of = [bisect_right(word_starts, (phone.start + phone.end) / 2) for phone in phones]
    for index, (phone, following) in enumerate(pairwise(phones)):
        if phone.end == following.start and is_released_by(inventory[phone.label], inventory[following.label]):
            word_of[index] = word_of[index + 1]
    starts = [
        index
        for index, phone in enumerate(phones)
        if index == 0 or phone.start - phones[index - 1].end >= MIN_PAUSE or word_of[index] != word_of[index - 1]
    ]
    return (phones[start:end] for start, end in pairwise([*starts, len(phones)]))


def _syllable_starts(phones: Sequence[Phone], onset_size: Callable[[Sequence[Phone]], int]) -> list[int]:
    nuclei = [index for index, phone in enumerate(phones) if phone.syllabic]
    starts = [0]
    for before, nucleus in pairwise(nuclei):
        # A release is no consonant of its own: it goes where its closure goes.
        between = [i for i in range(before + 1, nucleus) if not is_released_by(phones[i - 1], phones[i])]
        size = onset_size([phones[i + 1 if is_released_by(phones[i], phones[i + 1]) else i] for i in between])
        starts.append(between[-size] if size else nucleus)
    return starts
