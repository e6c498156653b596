"""What a person has changed in one tier."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from segnet.annotation import Interval
from segnet.annotation.sameness import ROUNDING, Times, is_same_interval, same_text


@dataclass(frozen=True, eq=False)
class Change:
    """An interval as it is `now`, and the place among the `old` ones of the one that it was, if any."""

    now: Interval
    place: int | None
    old: Interval | None
    start_is_moved: bool
    end_is_moved: bool

    @property
    def is_relabelled(self) -> bool:
        """Whether the label is new, as that of an added interval is too."""
        return self.old is None or not same_text(self.old.label, self.now.label)

    @property
    def is_edited(self) -> bool:
        return self.is_relabelled or self.start_is_moved or self.end_is_moved


def compare(old: Sequence[Interval], now: Sequence[Interval]) -> list[Change]:
    """Return a change for each interval of `now`. An edge of a new label was moved only if no edge was there before."""
    places = dict(_partners(old, now))
    old_edges = Times([edge for each in old for edge in (each.start, each.end)])
    changes = []
    for number, interval in enumerate(now):
        place = places.get(number)
        before = None if place is None else old[place]
        if before is not None and same_text(before.label, interval.label):
            moved = abs(before.start - interval.start) > ROUNDING, abs(before.end - interval.end) > ROUNDING
        else:
            moved = interval.start not in old_edges, interval.end not in old_edges
        changes.append(Change(interval, place, before, *moved))
    return changes


def _partners(old: Sequence[Interval], now: Sequence[Interval]) -> Iterator[tuple[int, int]]:
    """Pair the intervals that are untouched, and then those between them."""
    starts = [each.start for each in old]
    first_now = first_old = 0
    for number, interval in enumerate(now):
        place = bisect_left(starts, interval.start - ROUNDING, first_old)
        if place < len(old) and is_same_interval(old[place], interval):
            yield from _edited_partners(old, now, range(first_old, place), range(first_now, number))
            yield number, place
            first_now, first_old = number + 1, place + 1
    yield from _edited_partners(old, now, range(first_old, len(old)), range(first_now, len(now)))


def _edited_partners(
    old: Sequence[Interval], now: Sequence[Interval], olds: range, nows: range
) -> Iterator[tuple[int, int]]:
    """Pair by labels, and pair the rest in order if as many are left on both sides."""
    if not olds or not nows:
        return
    matcher = SequenceMatcher(None, [old[n].label for n in olds], [now[n].label for n in nows], autojunk=False)
    for kind, old_first, old_stop, now_first, now_stop in matcher.get_opcodes():
        if kind == "equal" or old_stop - old_first == now_stop - now_first:
            yield from zip(nows[now_first:now_stop], olds[old_first:old_stop], strict=True)
