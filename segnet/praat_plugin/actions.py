"""What the plug-in's commands do. Each finds its files in a folder, and leaves its result there."""

import warnings
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any

from segnet import io
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.annotation.checked import checked_stretches, joined, without_checked
from segnet.annotation.events import middle
from segnet.errors import SegnetError
from segnet.inference import infer
from segnet.inference.correcting.realigner import Realigner
from segnet.inference.reviewing.review import with_doubts
from segnet.io.written import Written, load_written

NO_RECORD = "no record"
RIM: Seconds = 3.0
"""So much at each end of the part that Praat sends is left as it is, since its words may be cut."""


class Actions:
    """Holds, for each TextGrid that is open in Praat, the record of what segnet has put in it so far."""

    def __init__(self) -> None:
        self._realigner = Realigner()
        self._records: dict[tuple[str, ...], Written | None] = {}

    def do(self, action: str, folder: Path, praat: str, fields: Sequence[str]) -> str:
        """Return the answer for the script. `praat` tells one running Praat from another."""
        if action == "label":
            infer(folder / "audio.wav", folder / "out", workers=1)
            return ""
        if action == "align":
            return _align(folder, *fields)
        grid = (praat, *fields[:2])
        if grid not in self._records:
            self._records[grid] = load_written(Path(fields[1])) if fields[1] else None
        if action == "places":
            return self._places(folder, grid)
        origin, start, end = map(float, fields[2].split())
        return self._realign(folder, grid, origin, Interval(start, end, ""), goes_on=fields[3] == "1")

    def _places(self, folder: Path, grid: tuple[str, ...]) -> str:
        record = self._records[grid]
        if record is None:
            raise SegnetError("this TextGrid has no tier `to check`, and no record; align it with mark_doubts=true")
        io.write_labels(with_doubts(replace(record.annotation, tiers=())), folder / "result.TextGrid")
        return ""

    def _realign(self, folder: Path, grid: tuple[str, ...], origin: Seconds, selection: Interval, goes_on: bool) -> str:
        if self._records[grid] is None and (folder / "whole.TextGrid").exists():
            self._records[grid] = Written(without_checked(io.read_labels(folder / "whole.TextGrid")))
        record = self._records[grid]
        if record is None:
            return NO_RECORD
        labels = io.read_labels(folder / "labels.TextGrid")
        heard = Interval(origin, labels.duration, "")
        inner = Interval(origin + RIM if origin > 0 else -inf, heard.end - RIM if goes_on else inf, "")
        rims = [Interval(origin, inner.start, "")] * (origin > 0) + [Interval(inner.end, heard.end, "")] * goes_on
        guarded = without_checked(labels).with_tier(joined([*rims, *(checked_stretches(labels) or ())]))

        part = replace(record, annotation=_cropped(record.annotation, heard))
        recording = io.Recording("audio", folder / "audio.wav")
        result = self._realigner.realign(recording, guarded, part, selection, heard=heard)
        self._records[grid] = replace(
            result.written, annotation=_spliced(record.annotation, result.written.annotation, inner)
        )

        differing = [
            each for tier in result.changed for each in set(map(_plain, tier)) ^ set(map(_plain, labels[tier.name]))
        ]
        if not differing:
            return "nothing to change"
        io.write_labels(Annotation(result.changed, heard.end), folder / "result.TextGrid")
        start, end = min(each[0] for each in differing) - 1e-4, max(each[1] for each in differing) + 1e-4
        return f"changed from {max(start, origin + 1e-6)!r} until {min(end, heard.end - 1e-6)!r}"


def _align(folder: Path, tiers: str, language: str, dictionary: str, weights: str) -> str:
    """Returns the warnings."""
    keys = {"transcript_tier": tiers, "language": language, "dictionary": dictionary, "weights": weights}
    given: dict[str, Any] = {key: value.strip() for key, value in keys.items() if value.strip()}
    with warnings.catch_warnings(record=True, action="always") as caught:
        infer(
            folder / "audio.wav",
            folder / "out",
            transcripts=folder / "labels.TextGrid",
            mark_doubts=True,
            workers=1,
            **given,
        )
    return "".join(f"segnet: {warning.message}\n" for warning in caught or ())


def _plain(interval: Interval) -> tuple[Seconds, Seconds, str]:
    return interval.start, interval.end, interval.label


def _cropped(labels: Annotation, span: Interval) -> Annotation:
    """Cut out a part as Praat does, with its times as they are."""

    def crop(intervals: Sequence[Interval]) -> list[Interval]:
        near = (each for each in intervals if each.end > span.start and each.start < span.end)
        return [replace(each, start=max(each.start, span.start), end=min(each.end, span.end)) for each in near]

    tiers = tuple(tier.with_intervals(crop(tier)) for tier in labels.interval_tiers)
    return replace(labels, tiers=tiers, to_check=tuple(crop(labels.to_check)))


def _spliced(whole: Annotation, part: Annotation, span: Interval) -> Annotation:
    """Take the intervals that lie wholly within a span from `part`, and the others from `whole`."""

    def is_inside(interval: Interval) -> bool:
        return span.start <= interval.start and interval.end <= span.end

    def splice(old: Tier, new: Tier) -> Tier:
        inside = [each for each in new if is_inside(each)]
        start, end = (inside[0].start, inside[-1].end) if inside else (inf, inf)
        outside = [each for each in old if not is_inside(each)]
        cut = bisect_left(outside, (start + end) / 2, key=middle)
        before = [
            each if each.end <= start else replace(each, end=start) for each in outside[:cut] if each.start < start
        ]
        after = [each if each.start >= end else replace(each, start=end) for each in outside[cut:] if each.end > end]
        return old.with_intervals([*before, *inside, *after])

    places = [*(each for each in whole.to_check if not is_inside(each)), *filter(is_inside, part.to_check)]
    tiers = tuple(splice(tier, part[tier.name]) for tier in whole.interval_tiers)
    return replace(whole, tiers=tiers, to_check=tuple(sorted(places, key=middle)))
