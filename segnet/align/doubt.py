"""Whether a transcript is its recording's, and the stretches in which it is not."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from segnet.align.confidence import MISFIT, confidence_at, unlike_words
from segnet.align.pieces import Placed, Untranscribed
from segnet.align.settings import SETTINGS
from segnet.align.slots import Slot
from segnet.align.tiers import Said
from segnet.annotation import Interval, Seconds
from segnet.decode.viterbi import best_path
from segnet.phonetics.labels import UNKNOWN
from segnet.phonetics.transcript import TAG


class Verdict(NamedTuple):
    """The fields of `Annotation` that say how far one speaker's alignment is to be trusted."""

    confidence: float
    doubt: str | None
    unsaid_words: list[str]
    to_check: list[Interval]
    set_aside: list[tuple[str, str]]


class _Fault(NamedTuple):
    """A way in which a transcript may be wrong. At a `size` of 1, it is as likely wrong as right."""

    size: float
    message: str


class _Unsaid(NamedTuple):
    """A run of slots that were left out, and the gap between the words around it."""

    slots: list[Slot]
    gap: Interval

    @property
    def size(self) -> int:
        return sum(slot.size for slot in self.slots)


def judge(placed: Placed, slots: Sequence[Slot], duration: Seconds, is_relative: bool, alone: bool) -> Verdict:
    """Rate an alignment by its weakest point, and say what that is if the confidence is under a half.

    Unless the speaker is `alone`, other speech is expected.
    """
    phones = [phone for each in placed.said for phone in each.phones if phone.label != UNKNOWN]
    untranscribed = placed.untranscribed if alone else []
    runs = list(_unsaid(placed, slots, duration))
    unsaid_words = [word.text for run in runs for slot in run.slots for word in slot.token.readings[0]]
    astray = [each.word for each in placed.said if _off_time(each) > SETTINGS.off_time]
    misfit = _overall_misfit(placed, is_relative)
    worst = max(
        _Fault(misfit, MISFIT),
        _too_much_speech(untranscribed, phones),
        _too_many_unknown(placed.said, phones),
        _too_many_unsaid(runs, len(unsaid_words), phones),
        _too_many_astray(astray, placed.said),
    )

    passages = [*_misfitting(placed, phones), *_replaced(runs, untranscribed)]
    wrong = _joined(passages, MISFIT, beside=[each.span for each in untranscribed])
    if misfit > 1:
        everything = Interval(phones[0].start, phones[-1].end, MISFIT, confidence_at(misfit))
        wrong = _joined([*wrong, everything], MISFIT)

    confidence = min([confidence_at(min(worst.size, 1e3)), *(span.confidence or 0.0 for span in wrong)])
    doubt = _describe(worst, wrong) if confidence < 0.5 else None
    to_check = _to_check(wrong, runs, untranscribed, astray, placed.said)
    return Verdict(confidence, doubt, unsaid_words, to_check, _markup(placed, slots))


def talking_at_once(speakers: Sequence[Sequence[Said]]) -> list[Interval]:
    """Return where words of two speakers overlap. The model hears one voice, so the other's times are a guess."""
    words = sorted((each.word for said in speakers for each in said), key=lambda word: word.start)
    shared, reached = [], 0.0
    for word in words:
        shared_until = min(word.end, reached)
        if shared_until - word.start > SETTINGS.at_once:
            shared.append(Interval(word.start, shared_until, "", 0.5))
        reached = max(reached, word.end)
    return _joined(shared, "two speakers talk at once")


def _overall_misfit(placed: Placed, is_relative: bool) -> float:
    """A short text may fit worse than a long one, above all if the limit is not relative to the recording."""
    count = len(placed.shortfalls)
    if not count:
        return 0.0
    allowance = 1 + (SETTINGS.few_phones / count) ** 2 if is_relative else 1 + 2 / count**0.5
    misfit = sum(placed.shortfalls) / max(sum(placed.allowed), 1e-6)
    return misfit / min(allowance, 3.0)


def _too_much_speech(untranscribed: Sequence[Untranscribed], phones: Sequence[Interval]) -> _Fault:
    seconds = sum(each.seconds for each in untranscribed)
    limit = SETTINGS.spare_speech + SETTINGS.spare_share * sum(phone.duration for phone in phones)
    return _Fault(seconds / limit, f"{seconds:.1f} s of speech is not in the transcript")


def _too_many_unknown(said: Sequence[Said], phones: Sequence[Interval]) -> _Fault:
    count = sum(each.phones[0].label == UNKNOWN for each in said)
    known_words = max(len(phones), 1) / 5  # a word has about five phones
    return _Fault(count / known_words, f"{count} of its words have no pronunciation, so their times are rough")


def _too_many_unsaid(runs: Sequence[_Unsaid], word_count: int, phones: Sequence[Interval]) -> _Fault:
    limit = 0.5 + SETTINGS.spare_share * len(phones)
    return _Fault(sum(run.size for run in runs) / limit, f"{word_count} of its words were not said")


def _too_many_astray(astray: Sequence[Interval], said: Sequence[Said]) -> _Fault:
    limit = 1 + len(said) / 10
    return _Fault(len(astray) / limit, f"{len(astray)} of its words are far from their times")


def _describe(worst: _Fault, wrong: Sequence[Interval]) -> str:
    if not wrong:
        return worst.message
    longest = max(wrong, key=lambda span: span.duration)
    where = f"{MISFIT} from {longest.start:.1f} s to {longest.end:.1f} s"
    if len(wrong) > 1:
        where += f", and in {len(wrong) - 1} more of its passages"
    has_other_fault = worst.size > 1 and worst.message != MISFIT
    return f"{where}; {worst.message}" if has_other_fault else where


def _to_check(
    wrong: list[Interval],
    runs: Sequence[_Unsaid],
    untranscribed: Sequence[Untranscribed],
    astray: Sequence[Interval],
    said: Sequence[Said],
) -> list[Interval]:
    """List the wrong passages, and the lesser faults outside them."""
    lesser = [run.gap for run in runs]
    lesser += [each.span for each in untranscribed if each.seconds > SETTINGS.missing_word]
    lesser += unlike_words(said)
    lesser += _joined([replace(word, confidence=0.5) for word in astray], "far from the transcript's times")
    outside = [span for span in lesser if not any(_are_near(span, passage, 0.0) for passage in wrong)]
    return sorted(wrong + outside, key=lambda span: span.start)


def _off_time(said: Said) -> Seconds:
    return max(said.slot.start - said.word.start, said.word.end - said.slot.end)


def _unsaid(placed: Placed, slots: Sequence[Slot], duration: Seconds) -> Iterator[_Unsaid]:
    """Yield the runs of words that were left out. What may have been a tag does not count."""
    places = [each.slot.place for each in placed.said]
    said = set(places)
    missing = (slot for slot in slots if slot.place not in said and not slot.token.may_be_markup)
    for next_word, group in groupby(missing, lambda slot: bisect_left(places, slot.place)):
        run = list(group)
        start = placed.said[next_word - 1].word.end if next_word else 0.0
        end = placed.said[next_word].word.start if next_word < len(places) else duration
        written = " ".join(slot.token.written for slot in run[:8]) + " ..." * (len(run) > 8)
        yield _Unsaid(run, Interval(start, end, f"not said: {written}"))


def _markup(placed: Placed, slots: Sequence[Slot]) -> list[tuple[str, str]]:
    """List what might have been speech or markup, and was not heard."""
    said = {each.slot.place for each in placed.said}
    unheard = (slot.token for slot in slots if slot.token.may_be_markup and slot.place not in said)
    return [(token.aside or TAG, token.written) for token in unheard]


def _misfitting(placed: Placed, phones: Sequence[Interval]) -> Iterator[Interval]:
    """Split the phones into passages that fit and passages that do not, by a two-state Viterbi search."""
    if not phones:
        return
    shortfalls, allowed = np.array(placed.shortfalls), np.array(placed.allowed)
    excess = (shortfalls - SETTINGS.passage_misfit * allowed) / max(allowed.mean(), 1e-6)
    scores = np.zeros((2, len(excess) + 2))
    scores[1, 1:-1] = np.minimum(excess, 2.0)
    if np.maximum(scores[1], 0).sum() <= SETTINGS.passage_excess:
        return
    scores[1, [0, -1]] = -np.inf  # so that each wrong passage has a start and an end
    switches = (np.eye(2) - 1) * SETTINGS.passage_excess / 2
    is_wrong = best_path(scores, switches)
    for first, stop in np.flatnonzero(np.diff(is_wrong)).reshape(-1, 2):
        misfit = shortfalls[first:stop].sum() / max(allowed[first:stop].sum(), 1e-6)
        yield Interval(phones[first].start, phones[stop - 1].end, MISFIT, confidence_at(float(misfit)))


def _replaced(runs: Iterable[_Unsaid], untranscribed: Sequence[Untranscribed]) -> Iterator[Interval]:
    """Yield the speech that was said in place of a long run of the text."""
    starts = [each.span.start for each in untranscribed]
    for run in runs:
        inside = untranscribed[bisect_left(starts, run.gap.start - 0.15) : bisect_left(starts, run.gap.end)]
        seconds = sum(each.seconds for each in inside)
        if run.size >= SETTINGS.replaced_phones and seconds > SETTINGS.spare_speech:
            yield Interval(inside[0].span.start, inside[-1].span.end, MISFIT, confidence_at(SETTINGS.passage_misfit))


def _joined(rated: Sequence[Interval], label: str, beside: Sequence[Interval] = ()) -> list[Interval]:
    """Join spans with a confidence to each other, and to those `beside` them, which have none."""
    joined: list[Interval] = []
    for span in sorted([*rated, *beside], key=lambda span: span.start):
        if joined and _are_near(joined[-1], span, SETTINGS.near_passages):
            last = joined[-1]
            confidences = [each.confidence for each in (last, span) if each.confidence is not None]
            joined[-1] = replace(last, end=max(last.end, span.end), confidence=min(confidences, default=None))
        else:
            joined.append(span)
    return [Interval(span.start, span.end, label, span.confidence) for span in joined if span.confidence is not None]


def _are_near(first: Interval, second: Interval, reach: Seconds) -> bool:
    return first.start - reach <= second.end and second.start - reach <= first.end
