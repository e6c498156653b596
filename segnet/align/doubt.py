"""Whether a transcript is its recording's, and the stretches in which it is not."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from segnet.align.confidence import confidence_at
from segnet.align.graph import UNKNOWN
from segnet.align.pieces import Placed
from segnet.align.slots import Slot
from segnet.align.tiers import Said
from segnet.annotation import Interval, Seconds
from segnet.decode.viterbi import best_path

MISFIT = "the transcript does not fit the speech"
FEW_PHONES = 3
"""A text of so many phones may fit twice as badly as a long one."""
PASSAGE_MISFIT = 1.25
"""The misfit above which a passage is wrong. It is over 1, as the worst of many passages is bound to look bad."""
PASSAGE_EXCESS = 12.0
"""By how much the misfits of a passage's phones must exceed that, in all."""
SPARE_SPEECH: Seconds = 0.5
"""Untranscribed speech that is put down to breaths and coughs, whatever the recording's length."""
SPARE_SHARE = 0.5
"""Untranscribed speech or unsaid text, as a share of the rest, at which the transcript is as likely at fault as not."""
REPLACED_PHONES = 12
"""So many unsaid phones in a row, with other speech in their place, are a wrong passage."""
OFF_TIME: Seconds = 1.5
"""A word that lies so far outside its line's times is worth a look."""
AT_ONCE: Seconds = 0.04
NEAR: Seconds = 2.0
"""Wrong passages that are this near to each other are one."""


class Verdict(NamedTuple):
    """The fields of `Annotation` that say how far one speaker's alignment is to be trusted."""

    confidence: float
    doubt: str | None
    unsaid_words: list[str]
    to_check: list[Interval]


class _Unsaid(NamedTuple):
    """A run of slots that were left out, and the gap between the words around it."""

    slots: list[Slot]
    gap: Interval

    @property
    def size(self) -> int:
        return sum(slot.size for slot in self.slots)


def judge(placed: Placed, slots: Sequence[Slot], duration: Seconds, is_relative: bool, alone: bool) -> Verdict:
    """Rate an alignment by its weakest point, and say what that is if the confidence is under a half.

    A short text may fit worse than a long one, above all if the limit is fixed and not relative to the recording.
    Unless the speaker is `alone`, other speech is expected.
    """
    phones = [phone for each in placed.said for phone in each.phones if phone.label != UNKNOWN]
    unknown = sum(each.phones[0].label == UNKNOWN for each in placed.said)
    other = placed.untranscribed if alone else []
    runs = list(_unsaid(placed, slots, duration))
    unsaid = [word.text for run in runs for slot in run.slots for word in slot.token.readings[0]]
    spare, spoken = sum(seconds for _, seconds in other), sum(phone.duration for phone in phones)
    wrong = _joined([*_misfitting(placed, phones), *_replaced(runs, other)], [span for span, _ in other])
    faults = [
        (spare / (SPARE_SPEECH + SPARE_SHARE * spoken), f"{spare:.1f} s of speech is not in the transcript"),
        (5 * unknown / max(len(phones), 1), f"{unknown} of its words have no pronunciation, so their times are rough"),
        (
            sum(run.size for run in runs) / (0.5 + SPARE_SHARE * len(phones)),
            f"{len(unsaid)} of its words were not said",
        ),
    ]
    astray = [each.word for each in placed.said if _off_time(each) > OFF_TIME]
    faults.append((10 * len(astray) / (len(placed.said) + 10), f"{len(astray)} of its words are far from their times"))
    if phones:
        allowance = 1 + (FEW_PHONES / len(phones)) ** 2 if is_relative else 1 + 2 / len(phones) ** 0.5
        misfit = sum(placed.shortfalls) / max(sum(placed.allowed), 1e-6) / min(allowance, 3.0)
        faults.append((misfit, MISFIT))
        if misfit > 1:
            wrong = _joined([*wrong, Interval(phones[0].start, phones[-1].end, MISFIT, confidence_at(misfit))], [])
    worst, doubt = max(faults)
    if wrong:
        longest = max(wrong, key=lambda span: span.duration)
        more = f", and in {len(wrong) - 1} more of its passages" if len(wrong) > 1 else ""
        where = f"{MISFIT} from {longest.start:.1f} s to {longest.end:.1f} s{more}"
        doubt = where if worst <= 1 or doubt == MISFIT else f"{where}; {doubt}"
    sure = min(confidence_at(min(worst, 1e3)), *(span.confidence or 0.0 for span in wrong), 1.0)
    lesser = [run.gap for run in runs] + [span for span, seconds in other if seconds > 2 * SPARE_SPEECH]
    lesser += _joined([replace(word, confidence=0.5) for word in astray], [], "far from the transcript's times")
    to_check = wrong + [span for span in lesser if not any(_overlap(span, each, 0.0) for each in wrong)]
    return Verdict(sure, doubt if sure < 0.5 else None, unsaid, sorted(to_check, key=lambda span: span.start))


def _off_time(said: Said) -> Seconds:
    return max(said.slot.start - said.word.start, said.word.end - said.slot.end)


def _unsaid(placed: Placed, slots: Sequence[Slot], duration: Seconds) -> Iterator[_Unsaid]:
    """Yield the runs of words that were left out. What may have been a tag does not count."""
    places = [(each.slot.line, each.slot.index) for each in placed.said]
    said = set(places)
    missing = (slot for slot in slots if (slot.line, slot.index) not in said and not slot.token.sound)
    for after, group in groupby(missing, lambda slot: bisect_left(places, (slot.line, slot.index))):
        run = list(group)
        start = placed.said[after - 1].word.end if after else 0.0
        end = placed.said[after].word.start if after < len(places) else duration
        written = " ".join(slot.token.written for slot in run[:8]) + " ..." * (len(run) > 8)
        yield _Unsaid(run, Interval(start, end, f"not said: {written}"))


def _misfitting(placed: Placed, phones: Sequence[Interval]) -> Iterator[Interval]:
    """Split the phones into passages that fit and passages that do not, by a two-state Viterbi search."""
    if not phones:
        return
    shortfalls, allowed = np.array(placed.shortfalls), np.array(placed.allowed)
    excess = ((shortfalls - PASSAGE_MISFIT * allowed) / max(allowed.mean(), 1e-6)).clip(max=2.0)
    scores = np.stack([np.zeros(len(excess) + 2), np.r_[-np.inf, excess, -np.inf]])
    is_wrong = best_path(scores, (np.eye(2) - 1) * PASSAGE_EXCESS / 2)
    for first, stop in np.flatnonzero(np.diff(is_wrong)).reshape(-1, 2):
        misfit = shortfalls[first:stop].sum() / max(allowed[first:stop].sum(), 1e-6)
        yield Interval(phones[first].start, phones[stop - 1].end, MISFIT, confidence_at(float(misfit)))


def _replaced(runs: Iterable[_Unsaid], other: Sequence[tuple[Interval, Seconds]]) -> Iterator[Interval]:
    starts = [span.start for span, _ in other]
    for run in runs:
        inside = other[bisect_left(starts, run.gap.start - 0.15) : bisect_left(starts, run.gap.end)]
        if run.size >= REPLACED_PHONES and sum(seconds for _, seconds in inside) > SPARE_SPEECH:
            yield Interval(inside[0][0].start, inside[-1][0].end, MISFIT, confidence_at(PASSAGE_MISFIT))


def _joined(wrong: Sequence[Interval], other: Sequence[Interval], label: str = MISFIT) -> list[Interval]:
    """Join wrong passages to each other, and to the untranscribed speech beside them."""
    joined: list[Interval] = []
    for span in sorted([*wrong, *other], key=lambda span: span.start):
        if joined and _overlap(joined[-1], span, NEAR):
            last = joined[-1]
            rated = [each.confidence for each in (last, span) if each.confidence is not None]
            joined[-1] = replace(last, end=max(last.end, span.end), confidence=min(rated, default=None))
        else:
            joined.append(span)
    return [replace(span, label=label) for span in joined if span.confidence is not None]


def _overlap(first: Interval, second: Interval, reach: Seconds) -> bool:
    return first.start - reach <= second.end and second.start - reach <= first.end


def talking_at_once(speakers: Sequence[Sequence[Said]]) -> list[Interval]:
    """Return where words of two speakers overlap. The model hears one voice, so the other's times are a guess."""
    shared, reached = [], 0.0
    for word in sorted((each.word for said in speakers for each in said), key=lambda word: word.start):
        if min(word.end, reached) - word.start > AT_ONCE:
            shared.append(Interval(word.start, min(word.end, reached), "", 0.5))
        reached = max(reached, word.end)
    return _joined(shared, [], "two speakers talk at once")
