"""The confidence of each aligned phone and word, and the places in which it is low.

A phone's confidence is the probability that neither of its edges is over `TOLERANCE` off. It comes from the cues of
those edges, and is lowered where the text may not be what was said.

A phone's misfit is how far its score falls short of the model's own best guess, against what is allowed there: many
phones with a mean misfit of 1 are as likely wrong as right.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from segnet.align.settings import SETTINGS
from segnet.align.tiers import Said
from segnet.annotation import Interval
from segnet.annotation.names import UNCERTAIN

WEAK = 0.5
"""A phone with a lower confidence is worth a look."""


def of_both_edges(start: float, end: float) -> float:
    """Return the confidence of a phone from those of its edges, which tend to be wrong together."""
    return min(start, end) * max(start, end) ** 0.5


def of_being_said(misfits: Sequence[float]) -> float:
    """Return the confidence that some phones were said: 1 for a perfect fit, and a half if it is as likely as not."""
    allowance = 1 + 2 / len(misfits) ** 0.5  # the mean of a few phones is often high by chance
    return confidence_at(sum(misfits) / len(misfits) / allowance)


def confidence_at(misfit: float) -> float:
    """Return the confidence at one misfit, with no allowance for chance."""
    return 1 / (1 + misfit**4)


def discount(said: Sequence[Said], doubts: Sequence[Interval], in_doubt: bool) -> list[Said]:
    """Multiply the confidence of each word and phone by that of the stretch among `doubts` in which it lies."""
    rated = [span for span in doubts if span.confidence is not None]
    wrong = [span for span in rated if _sure(span) < 0.5]
    whole = said[-1].word.end - said[0].word.start if said else 0.0
    is_local = 0 < sum(span.duration for span in wrong) < whole / 2
    elsewhere = SETTINGS.in_doubt if in_doubt and not is_local else 1.0

    def lowered(each: Said) -> Said:
        span = _around(each.word, rated)
        factor = elsewhere if span is None else _sure(span)
        if factor == 1:
            return each
        word, *phones = (replace(part, confidence=factor * _sure(part)) for part in (each.word, *each.phones))
        return each._replace(word=word, phones=phones)

    return [lowered(each) for each in said]


def weak_places(phones: Iterable[Interval], doubts: Sequence[Interval]) -> Iterator[Interval]:
    """Yield each run of `WEAK` phones, with its lowest confidence. Those inside `doubts` are listed already."""
    runs: list[list[Interval]] = []
    for phone in phones:
        if _sure(phone) < WEAK and _around(phone, doubts) is None:
            if not runs or runs[-1][-1].end < phone.start:
                runs.append([])
            runs[-1].append(phone)
    for run in runs:
        labels = " ".join(phone.label for phone in run[:8]) + " ..." * (len(run) > 8)
        yield Interval(run[0].start, run[-1].end, f"{UNCERTAIN}: {labels}", min(map(_sure, run)))


def _around(part: Interval, spans: Sequence[Interval]) -> Interval | None:
    """Return the one of `spans`, which are in order, that holds the middle of `part`."""
    middle = (part.start + part.end) / 2
    after = bisect_right(spans, middle, key=lambda span: span.start)
    return spans[after - 1] if after and middle < spans[after - 1].end else None


def _sure(part: Interval) -> float:
    return part.confidence or 0.0
