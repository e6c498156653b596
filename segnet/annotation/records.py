"""Labelled stretches of a recording: small immutable records, in seconds."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, Literal, TypeAlias, overload

from segnet.annotation.html import tiers_html
from segnet.annotation.names import joined_name, split_name
from segnet.errors import SegnetError

Seconds: TypeAlias = float


@dataclass(frozen=True, slots=True)
class Interval:
    """A `label` for the time from `start` to `end`.

    `confidence` says how likely an aligned label is to be in place, and `edge_confidence` how sure a detector is of the
    start and of the end. Both run from 0 to 1, and are None where the method gives none. `line` is the number, from 0,
    of the transcript's line that an aligned label came from. `margins` says, for an aligned word or phone, how many
    seconds its start and its end may be off: nine edges in ten are within their margin.
    """

    start: Seconds
    end: Seconds
    label: str
    confidence: float | None = None
    edge_confidence: tuple[float, float] | None = None
    line: int | None = field(default=None, compare=False, repr=False)
    margins: tuple[Seconds, Seconds] | None = field(default=None, compare=False, repr=False)

    @property
    def duration(self) -> Seconds:
        return self.end - self.start


@dataclass(frozen=True, slots=True, init=False)
class Tier(Sequence[Interval]):
    """A `name` and a sequence of `intervals` in order of time, which may not overlap.

    Silence is the gaps between them. Intervals with no label are left out.

    `kind` says what the tier holds, such as "words", and `speaker` whose they are, or None. `Tier.of` takes the two and
    makes the name. Given only a name, such as `Ann - words` or `word@Ann`, a tier reads them from it.
    """

    name: str
    intervals: tuple[Interval, ...]
    speaker: str | None = field(init=False, compare=False, repr=False)
    kind: str = field(init=False, compare=False, repr=False)

    def __init__(self, name: str, intervals: Iterable[Interval] = ()) -> None:
        _set_identity(self, name, *split_name(name))
        object.__setattr__(self, "intervals", tuple(interval for interval in intervals if interval.label))
        previous_end = -inf
        for interval in self.intervals:
            if not -inf < interval.start <= interval.end < inf:
                raise SegnetError(f"tier '{name}': the interval at {interval.start:g} s ends at {interval.end:g} s")
            if interval.start < previous_end:
                raise SegnetError(f"tier '{name}': intervals overlap at {interval.start:g} s")
            previous_end = interval.end

    @classmethod
    def of(cls, kind: str, intervals: Iterable[Interval] = (), speaker: str | None = None) -> "Tier":
        """Make a speaker's tier of one kind, named as in `Ann - words`."""
        tier = cls(joined_name(speaker, kind), intervals)
        _set_identity(tier, tier.name, speaker or None, kind)
        return tier

    def with_intervals(self, intervals: Iterable[Interval]) -> "Tier":
        """Return a tier of the same name, speaker and kind, with other intervals."""
        tier = Tier(self.name, intervals)
        _set_identity(tier, self.name, self.speaker, self.kind)
        return tier

    def renamed(self, name: str) -> "Tier":
        """Return the tier under another name, with the same speaker and kind."""
        tier = Tier(name, self.intervals)
        _set_identity(tier, name, self.speaker, self.kind)
        return tier

    @overload
    def __getitem__(self, index: int) -> Interval: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Interval]: ...
    def __getitem__(self, index: int | slice) -> Interval | Sequence[Interval]:
        return self.intervals[index]

    def __len__(self) -> int:
        return len(self.intervals)

    def __iter__(self) -> Iterator[Interval]:
        return iter(self.intervals)

    @property
    def labels(self) -> list[str]:
        return [interval.label for interval in self]

    @property
    def edges(self) -> list[Seconds]:
        """Every distinct start and end, in order."""
        return sorted({time for interval in self for time in (interval.start, interval.end)})

    def with_pauses(self, duration: Seconds) -> Iterator[Interval]:
        """Cover 0 to `duration`: the tier's intervals, and one with the empty label in each gap."""
        time = 0.0
        for interval in self:
            if interval.start > time:
                yield Interval(time, interval.start, "")
            yield interval
            time = interval.end
        if duration > time:
            yield Interval(time, duration, "")

    def crop(self, start: Seconds, end: Seconds) -> "Tier":
        """Return the part between two times, with times counted from `start`."""
        return self.with_intervals(
            replace(interval, start=max(interval.start, start) - start, end=min(interval.end, end) - start)
            for interval in self
            if interval.end > start and interval.start < end
        )


@dataclass(frozen=True, slots=True)
class Point:
    """A `label` at one `time`, with a detector's `confidence` from 0 to 1 if it gives one."""

    time: Seconds
    label: str
    confidence: float | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class PointTier:
    """A `name` and a sequence of `points` in order of time, such as syllable nuclei or tones.

    `speaker` and `kind` are those of a `Tier`.
    """

    name: str
    points: tuple[Point, ...] = ()
    speaker: str | None = field(init=False, compare=False, repr=False)
    kind: str = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        _set_identity(self, self.name, *split_name(self.name))

    @classmethod
    def of(cls, kind: str, points: Iterable[Point] = (), speaker: str | None = None) -> "PointTier":
        """Make a speaker's tier of one kind, named as in `Ann - nuclei`."""
        tier = cls(joined_name(speaker, kind), tuple(points))
        _set_identity(tier, tier.name, speaker or None, kind)
        return tier

    def renamed(self, name: str) -> "PointTier":
        """Return the tier under another name, with the same speaker and kind."""
        tier = PointTier(name, self.points)
        _set_identity(tier, name, self.speaker, self.kind)
        return tier

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[Point]:
        return iter(self.points)

    def __getitem__(self, index: int) -> Point:
        return self.points[index]

    @property
    def times(self) -> list[Seconds]:
        return [point.time for point in self]

    @property
    def labels(self) -> list[str]:
        return [point.label for point in self]


def _set_identity(tier: Tier | PointTier, name: str, speaker: str | None, kind: str) -> None:
    object.__setattr__(tier, "name", name)
    object.__setattr__(tier, "speaker", speaker)
    object.__setattr__(tier, "kind", kind)


@dataclass(frozen=True, slots=True)
class Annotation:
    """The tiers of one recording. `annotation["phones"]` is the first tier of that name.

    A point tier is fetched in the same way, as `annotation["nuclei"]`, unless an interval tier has its name. Iteration
    and `in` go over the names of the interval tiers only.

    An aligner also sets `confidence`, from 0 to 1, that the transcript is this recording's; `doubt`, a sentence that
    says why the file needs checking, if it does; `unknown_words`, those that were in no dictionary; `unsaid_words`,
    those that were written but not heard; and `to_check`, the stretches that are in doubt, each labelled with why.
    `set_aside` has the text that was taken for markup or the like, each piece after the reason.
    """

    tiers: tuple[Tier | PointTier, ...]
    duration: Seconds
    confidence: float | None = None
    doubt: str | None = None
    unknown_words: tuple[str, ...] = ()
    unsaid_words: tuple[str, ...] = ()
    to_check: tuple[Interval, ...] = ()
    set_aside: tuple[tuple[str, str], ...] = field(default=(), compare=False, repr=False)

    @property
    def interval_tiers(self) -> list[Tier]:
        return [tier for tier in self.tiers if isinstance(tier, Tier)]

    @property
    def point_tiers(self) -> list[PointTier]:
        return [tier for tier in self.tiers if isinstance(tier, PointTier)]

    def of_kind(self, kind: str) -> list[Tier]:
        """Return every speaker's interval tier of one kind, such as "words"."""
        return [tier for tier in self.interval_tiers if tier.kind == kind]

    @overload
    def __getitem__(self, name: Literal["nuclei"]) -> PointTier: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, name: str) -> Tier: ...
    def __getitem__(self, name: str) -> Any:
        for tiers in (self.interval_tiers, self.point_tiers):
            for tier in tiers:
                if tier.name == name:
                    return tier
        raise KeyError(f"no tier '{name}' among {[tier.name for tier in self.tiers]}")

    def __iter__(self) -> Iterator[str]:
        """The names of the interval tiers, as a mapping gives its keys."""
        return (tier.name for tier in self.interval_tiers)

    def _repr_html_(self) -> str:
        """Draw the tiers, in a notebook."""
        rows = [
            (
                tier.name,
                tier if isinstance(tier, Tier) else [Interval(each.time, each.time, each.label) for each in tier],
            )
            for tier in self.tiers
        ]
        return tiers_html(rows, self.duration, self.doubt)

    def with_tier(self, tier: Tier | PointTier) -> "Annotation":
        """Return a copy with `tier` in place of the first of its name, or else at the end."""
        names = [old.name for old in self.tiers]
        index = names.index(tier.name) if tier.name in names else len(names)
        return replace(self, tiers=(*self.tiers[:index], tier, *self.tiers[index + 1 :]))
