"""The confidence of each aligned phone and word, and the places in which it is low.

A phone's confidence is the probability that neither of its edges is over `TOLERANCE` off. It comes from the cues of
those edges, and is lowered where the text may not be what was said.

A phone's misfit is how far its score falls short of the model's own best guess, against what is allowed there: many
phones with a mean misfit of 1 are as likely wrong as right.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

from segnet.align.settings import SETTINGS
from segnet.align.tiers import Said
from segnet.annotation import Interval
from segnet.annotation.events import holding, middle
from segnet.annotation.names import UNCERTAIN

MISFIT = "the transcript does not fit the speech"


def of_both_edges(start: float, end: float) -> float:
    """Return the confidence of a phone from those of its edges, which tend to be wrong together."""
    both = min(start, end) * max(start, end) ** 0.5
    if both >= SETTINGS.calibrated_from:
        return both
    # The cues were fitted to one corpus. In others, a phone that they all speak against is still often right.
    return SETTINGS.by_chance + (SETTINGS.calibrated_from - SETTINGS.by_chance) * both / SETTINGS.calibrated_from


def unlike_words(said: Sequence[Said]) -> Iterator[Interval]:
    """Yield the words that may not be what was said, each with the confidence that it is.

    Every word fits less well in conversation or noise, so a word is also held against the others. In a list of phones,
    a single one is no word.
    """
    words = [each for each in said if each.misfit is not None and (each.slot.optional or len(each.phones) > 1)]
    if not words:
        return
    usual = median(each.misfit or 0.0 for each in words)
    lenience = max(usual / SETTINGS.usual_word_misfit, 1.0) ** SETTINGS.word_lenience
    for each in words:
        allowance = 1 + 2 / len(each.phones) ** 0.5  # the mean of a few phones is often high by chance
        confidence = confidence_at((each.misfit or 0.0) / allowance / lenience)
        if confidence < SETTINGS.wrong_word:
            yield Interval(each.word.start, each.word.end, f"does not sound like: {each.word.label}", confidence)


def confidence_at(misfit: float) -> float:
    """Return the confidence at one misfit, with no allowance for chance."""
    return 1 / (1 + misfit**4)


def discount(said: Sequence[Said], doubts: Sequence[Interval], in_doubt: bool) -> list[Said]:
    """Multiply the confidence of each word and phone by that of the stretch among `doubts` in which it lies."""
    rated = [span for span in doubts if span.confidence is not None]
    wrong = [span for span in rated if span.label == MISFIT and _sure(span) < 0.5]
    whole = said[-1].word.end - said[0].word.start if said else 0.0
    is_local = 0 < sum(span.duration for span in wrong) < whole / 2
    elsewhere = SETTINGS.in_doubt if in_doubt and not is_local else 1.0

    def lowered(each: Said) -> Said:
        place = holding(rated, middle(each.word))
        factor = elsewhere if place is None else min(_sure(rated[place]), elsewhere)
        if factor == 1:
            return each
        word, *phones = (replace(part, confidence=factor * _sure(part)) for part in (each.word, *each.phones))
        return each._replace(word=word, phones=phones)

    return [lowered(each) for each in said]


def weak_places(phones: Sequence[Interval], doubts: Sequence[Interval]) -> Iterator[Interval]:
    """Yield each run of edges with a wide margin, with the lowest confidence of their phones.

    A place reaches to the middle of the phones on both sides. Edges inside `doubts` are listed already.
    """
    runs: list[list[Interval]] = []
    for half in _weak_halves(phones):
        if holding(doubts, middle(half)) is None:
            if not runs or runs[-1][-1].end < half.start:
                runs.append([])
            runs[-1].append(half)
    for run in runs:
        labels = " ".join(half.label for half in run[:8]) + " ..." * (len(run) > 8)
        yield Interval(run[0].start, run[-1].end, f"{UNCERTAIN}: {labels}", min(map(_sure, run)))


def _weak_halves(phones: Sequence[Interval]) -> Iterator[Interval]:
    """Yield of each phone the half that is beside an edge with a wide margin, or the whole if both are."""
    for phone in phones:
        start_is_weak, end_is_weak = (margin > SETTINGS.weak_margin for margin in phone.margins or (0.0, 0.0))
        if start_is_weak or end_is_weak:
            start = phone.start if start_is_weak else middle(phone)
            end = phone.end if end_is_weak else middle(phone)
            yield Interval(start, end, phone.label, phone.confidence)


def _sure(part: Interval) -> float:
    return part.confidence or 0.0
