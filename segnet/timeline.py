"""Tiers drawn as HTML, for notebooks and reports. Styles are inline, and each interval carries its times."""

from collections.abc import Iterable
from html import escape

from segnet.annotation import Annotation, Interval, PointTier, Seconds, Tier

MOST_INTERVALS = 600
"""An annotation with a longer tier shows only its beginning."""

_ROW = "display:flex;align-items:center;font:12px/24px sans-serif;margin-top:2px"
_NAME = "flex:0 0 14em;overflow:hidden;white-space:nowrap;text-overflow:ellipsis"
_BOX = (
    "position:absolute;height:100%;box-sizing:border-box;overflow:hidden;white-space:nowrap;text-align:center;"
    "color:#111;box-shadow:-1px 0 #345,inset -1px 0 #345"
)


def row(name: str, content: str, height: int = 24) -> str:
    """Put HTML that spans the time axis beside its name."""
    return (
        f'<div style="{_ROW}"><span style="{_NAME}" title="{escape(name)}">{escape(name)}</span>'
        f'<div style="flex:1;position:relative;height:{height}px">{content}</div></div>'
    )


def boxes(intervals: Iterable[Interval], start: Seconds, end: Seconds, colour: str = "#dce8f5") -> str:
    """Draw the intervals that lie between two times."""
    return "".join(_box(each, start, end, colour) for each in intervals if each.end >= start and each.start < end)


def axis(start: Seconds, end: Seconds) -> str:
    """Draw the row that gives the times of both ends."""
    return row("", f'<span>{start:.2f} s</span><span style="float:right">{end:.2f} s</span>')


def annotation_html(annotation: Annotation) -> str:
    """Draw every tier on one axis, which scrolls where labels would be too narrow to read."""
    tiers = [tier if isinstance(tier, Tier) else Tier(tier.name, _instants(tier)) for tier in annotation.tiers]
    end = min((tier[MOST_INTERVALS].start for tier in tiers if len(tier) > MOST_INTERVALS), default=annotation.duration)
    width = 24 * min(max(map(len, tiers), default=0), MOST_INTERVALS)
    rows = "".join(row(tier.name, boxes(tier, 0, end)) for tier in tiers) + axis(0, end)
    notes = [
        f"The first {end:.1f} s of {annotation.duration:.1f} s." if end < annotation.duration else "",
        annotation.doubt,
    ]
    footer = "".join(f"<p>{escape(note)}</p>" for note in notes if note)
    return f'<div style="overflow-x:auto;width:100%"><div style="min-width:{width}px">{rows}</div></div>{footer}'


def _instants(tier: PointTier) -> list[Interval]:
    return [
        Interval(point.time, point.time, point.label) for point in sorted(tier.points, key=lambda point: point.time)
    ]


def _box(interval: Interval, start: Seconds, end: Seconds, colour: str) -> str:
    left, right = (
        100 * (time - start) / (end - start) for time in (max(interval.start, start), min(interval.end, end))
    )
    label = escape(interval.label)
    return (
        f'<span data-start="{interval.start:.4f}" data-end="{interval.end:.4f}" '
        f'title="{label} {interval.start:.3f}–{interval.end:.3f} s" '
        f'style="{_BOX};background:{colour};left:{left:.3f}%;width:{right - left:.3f}%">{label}</span>'
    )
