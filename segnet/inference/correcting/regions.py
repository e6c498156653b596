"""Which words are aligned again, and the stretches between pins into which they fall."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from segnet.align.between import Stretch
from segnet.align.slots import Gap
from segnet.annotation import Interval, Seconds, Tier
from segnet.annotation.checked import joined
from segnet.annotation.events import inside
from segnet.annotation.sameness import ROUNDING
from segnet.errors import SegnetError
from segnet.inference.correcting.words import Entry, Pin, Sound
from segnet.phonetics import Word
from segnet.phonetics.labels import UNKNOWN, plain

NEIGHBOURS = 5
"""The most words on each side of an edit that are aligned again. Without words, three times as many phones are."""
SURE = 0.7
"""Beyond the nearest, that stops at a word with this confidence, which is likelier to be harmed than helped."""
LONG_PAUSE: Seconds = 1.0
"""An edit has no effect across such a pause, and a word moves no further into one."""
SHORT_PAUSE: Seconds = 0.25


class Part(NamedTuple):
    """A word, or the `sounds` of it that lie between two pins."""

    entry: Entry
    sounds: Sequence[Sound]

    def word(self) -> Word:
        if self.entry.reading is not None:
            return self.entry.reading
        labels = tuple(sound.interval.label for sound in self.sounds)
        return Word(self.entry.interval.label, () if UNKNOWN in map(plain, labels) else (labels,))


@dataclass
class Region:
    """Words that are aligned again together: the `parts` of each of its `stretches`."""

    start: Seconds
    end: Seconds
    entries: Sequence[Entry]
    stretches: list[Stretch] = field(default_factory=list)
    parts: list[list[Part]] = field(default_factory=list)


def keep_checked(entries: Sequence[Entry], checked: Tier) -> None:
    """Pin every edge in the checked stretches. A word there is aligned again only if its phones no longer fit it."""

    def is_checked(time: Seconds) -> bool:
        return bool(inside([Interval(time, time, "")], widened))

    def pin(time: Seconds, given: Pin | None) -> Pin | None:
        return given or (Pin(time, checked.name, is_new=False) if is_checked(time) else None)

    widened = [Interval(each.start - ROUNDING, each.end + ROUNDING, "") for each in checked]
    near = {id(each) for each in inside((e.interval for e in entries), joined(map(_grown, checked)))}
    for entry in (entry for entry in entries if id(entry.interval) in near):
        entry.start, entry.end = pin(entry.interval.start, entry.start), pin(entry.interval.end, entry.end)
        if entry.sounds:
            entry.sounds[0].start, entry.sounds[-1].end = entry.start, entry.end
        for before, after in pairwise(entry.sounds):
            is_inside_word = entry.interval.start < before.interval.end < entry.interval.end
            if before.old is not None and is_inside_word:
                before.end, after.start = pin(before.interval.end, before.end), pin(after.interval.start, after.start)


def _grown(stretch: Interval) -> Interval:
    return replace(stretch, start=stretch.start - 2 * LONG_PAUSE, end=stretch.end + 2 * LONG_PAUSE)


def regions_of(
    entries: Sequence[Entry], duration: Seconds, checked: Tier | None, limits: Tier | None, with_neighbours: bool
) -> list[Region]:
    """Find the runs of words around the edits. No word moves into a `checked` pause, or out of one of `limits`."""
    breaks = [False, *(_are_apart(*pair, checked, limits) for pair in pairwise(entries))]
    reach = NEIGHBOURS if any(entry.is_word for entry in entries) else 3 * NEIGHBOURS
    reach *= with_neighbours
    is_loose = [entry.is_edited for entry in entries]
    for number in [number for number, entry in enumerate(entries) if entry.is_edited]:
        for step in (-1, 1):
            for other in range(number + step, number + step * (reach + 1), step):
                if not 0 <= other < len(entries) or breaks[max(other, other - step)]:
                    break
                old = entries[other].old
                if abs(other - number) > reach // NEIGHBOURS and old and (old.confidence or 0.0) >= SURE:
                    break
                is_loose[other] = True

    regions = []
    firsts = [n for n, loose in enumerate(is_loose) if loose and (n == 0 or breaks[n] or not is_loose[n - 1])]
    for first in firsts:
        stop = first + 1
        while stop < len(entries) and is_loose[stop] and not breaks[stop]:
            stop += 1
        start, end = _bounds(entries, first, stop, is_loose, duration)
        region = Region(*_narrowed(start, end, entries[first:stop], checked, limits), entries[first:stop])
        _cut_at_pins(region)
        regions.append(region)
    return regions


def _start(entry: Entry) -> Seconds:
    return entry.start.time if entry.start else entry.interval.start


def _end(entry: Entry) -> Seconds:
    return entry.end.time if entry.end else entry.interval.end


def _are_apart(before: Entry, after: Entry, checked: Tier | None, limits: Tier | None) -> bool:
    pause = Interval(_end(before), _start(after), "")
    if pause.duration >= LONG_PAUSE or (checked and pause.duration > 0 and inside([pause], checked)):
        return True
    return limits is not None and _limit(before, limits) != _limit(after, limits)


def _limit(entry: Entry, limits: Tier) -> Interval | None:
    return next((limit for limit in limits if inside([entry.interval], [limit])), None)


def _bounds(
    entries: Sequence[Entry], first: int, stop: int, is_loose: Sequence[bool], duration: Seconds
) -> tuple[Seconds, Seconds]:
    """A run may spread into the pauses beside it. It shares one with another run equally."""
    start, end = _start(entries[first]), _end(entries[stop - 1])
    low = _end(entries[first - 1]) if first else 0.0
    high = _start(entries[stop]) if stop < len(entries) else duration
    if first and is_loose[first - 1]:
        low = (low + start) / 2
    if stop < len(entries) and is_loose[stop]:
        high = (high + end) / 2
    return max(low, start - LONG_PAUSE), min(high, end + LONG_PAUSE)


def _narrowed(
    start: Seconds, end: Seconds, entries: Sequence[Entry], checked: Tier | None, limits: Tier | None
) -> tuple[Seconds, Seconds]:
    first, last = _start(entries[0]), _end(entries[-1])
    for stretch in checked or ():
        if stretch.start < first and stretch.end > start:
            start = min(stretch.end, first)
        if stretch.end > last and stretch.start < end:
            end = max(stretch.start, last)
    limit = _limit(entries[0], limits) if limits else None
    return (max(start, min(limit.start, first)), min(end, max(limit.end, last))) if limit else (start, end)


def _pinned_parts(entry: Entry) -> Iterator[tuple[Pin | None, Part, Pin | None]]:
    if not entry.sounds:
        yield entry.start, Part(entry, ()), entry.end
    cuts = [n for n, sound in enumerate(entry.sounds) if n == 0 or sound.start or entry.sounds[n - 1].end]
    for first, stop in pairwise([*cuts, len(entry.sounds)]):
        yield entry.sounds[first].start, Part(entry, entry.sounds[first:stop]), entry.sounds[stop - 1].end


def _cut_at_pins(region: Region) -> None:
    """Fill in the stretches. Each ends at a pin, which its last word or the next one touches."""
    since = Pin(region.start, "", is_new=False)
    parts: list[Part] = []
    gaps = [Gap.OPEN]

    def close(pin: Pin, last_gap: Gap) -> None:
        nonlocal since, parts, gaps
        if pin.time - since.time < (ROUNDING if parts else -ROUNDING):
            tiers = " and ".join(f"'{name}'" for name in dict.fromkeys(filter(None, (since.tier, pin.tier))))
            labels = " ".join(part.entry.interval.label for part in parts)
            raise SegnetError(
                f"the edges at {since.time:.3f} s and {pin.time:.3f} s in {tiers or 'its tiers'} "
                + (f"leave no time for '{labels}'" if parts else "are in the wrong order")
                + "; move one of them"
            )
        if parts:
            region.stretches.append(Stretch(since.time, pin.time, [p.word() for p in parts], [*gaps[:-1], last_gap]))
            region.parts.append(parts)
        since, parts, gaps = pin, [], [Gap.OPEN]

    for entry, following in zip(region.entries, [*region.entries[1:], None], strict=True):
        for start, part, end in _pinned_parts(entry):
            if start is not None:
                close(start, Gap.OPEN)
                gaps = [Gap.CLOSED]
            if entry.is_speech:
                is_pause = following is not None and following.interval.start - entry.interval.end >= SHORT_PAUSE
                parts.append(part)
                gaps.append(Gap.OPEN if is_pause else Gap.WORD)
            if end is not None:
                close(end, Gap.CLOSED)
    close(Pin(region.end, "", is_new=False), Gap.OPEN)
