"""Where the sounds are that a transcript names but does not spell, such as `[laughter]`."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import ceil

import numpy as np
from numpy.typing import NDArray

from segnet.align.settings import SETTINGS
from segnet.align.tiers import Said, Written
from segnet.annotation import Interval, Seconds
from segnet.phonetics.transcript import Line

FRAME: Seconds = 0.02


def find_sounds(
    lines: Sequence[Line], numbers: Sequence[int], said: Sequence[Said], level: NDArray[np.floating], step: Seconds
) -> Iterator[Written]:
    """Give each tag of these lines the longest sound between the words around it. A tag with none is left out."""
    places = [each.slot.place for each in said]
    tags = [(number, index) for number in numbers for index, token in enumerate(lines[number].tokens) if token.sound]
    tags, factor = sorted(set(tags).difference(places)), max(round(FRAME / step), 1)
    if not tags or len(level) < factor:
        return
    step, level = step * factor, level[: len(level) // factor * factor].reshape(-1, factor).mean(axis=1)
    background, loud = np.quantile(level, (0.05, 0.95))
    audible = level > max(background + SETTINGS.above_background, loud - SETTINGS.below_speech)
    for after, group in groupby(tags, lambda place: bisect_left(places, place)):
        run = list(group)
        start = said[after - 1].word.end if after else 0.0
        end = said[after].word.start if after < len(said) else len(level) * step
        for line, sharing in groupby(run, lambda place: _times(lines[place[0]])):
            together = list(sharing)
            first, stop = ceil(max(start, line[0]) / step), int(min(end, line[1]) / step)
            bursts = _bursts(audible[first:stop], step)
            longest = sorted(sorted(bursts, key=lambda burst: burst[0] - burst[1])[: len(together)])
            for (number, index), (a, b) in zip(together, longest, strict=False):
                times = max((first + a) * step, start), min((first + b) * step, end)
                heard = Interval(*times, lines[number].tokens[index].written, line=number)
                start = heard.end
                yield Written(number, index, heard)


def loud_pauses(said: Sequence[Said], level: NDArray[np.floating], step: Seconds) -> Iterator[Interval]:
    """Yield the sounds between words that are as loud as speech. One may be a laugh, or a word that was missed."""
    pauses = [(a.word.end, b.word.start) for a, b in pairwise(said) if b.word.start - a.word.end > SETTINGS.loud_sound]
    if not pauses:
        return
    frames = (np.array([each.word.start + each.word.duration / 2 for each in said]) / step).astype(np.intp)
    of_words = np.median(level[np.minimum(frames, len(level) - 1)])
    least = max(of_words - SETTINGS.loud_within, np.quantile(level, 0.05) + SETTINGS.loud_over)
    for start, end in pauses:
        first = ceil(start / step)
        is_loud = level[first : int(end / step)] > least
        for a, b in _bursts(is_loud, step):
            if np.count_nonzero(is_loud[a:b]) * step > SETTINGS.loud_sound:
                yield Interval(
                    (first + a) * step, (first + b) * step, "a loud sound that is not in the transcript", 0.3
                )


def _times(line: Line) -> tuple[Seconds, Seconds]:
    return (
        (0.0, np.inf)
        if line.start is None or line.end is None
        else (line.start - SETTINGS.turn_gap, line.end + SETTINGS.turn_gap)
    )


def _bursts(audible: NDArray[np.bool_], step: Seconds) -> list[tuple[int, int]]:
    """Return the runs of sound. A short one at either end is a part of the word beside it."""
    joined: list[tuple[int, int]] = []
    for first, stop in np.flatnonzero(np.diff(audible, prepend=False, append=False)).reshape(-1, 2).tolist():
        if (first == 0 or stop == len(audible)) and (stop - first) * step < 2 * SETTINGS.shortest_sound:
            continue
        if joined and (first - joined[-1][1]) * step < SETTINGS.bridged_bursts:
            first = joined.pop()[0]
        joined.append((first, stop))
    return [(first, stop) for first, stop in joined if (stop - first) * step >= SETTINGS.shortest_sound]
