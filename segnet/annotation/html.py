"""Tiers drawn as HTML, for notebooks and reports. Styles are inline, and each interval carries its times."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Protocol

Seconds = float


class Interval(Protocol):
    """What is drawn of an interval."""

    @property
    def start(self) -> Seconds: ...
    @property
    def end(self) -> Seconds: ...
    @property
    def label(self) -> str: ...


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


def tiers_html(tiers: Sequence[tuple[str, Sequence[Interval]]], duration: Seconds, note: str | None) -> str:
    """Draw named tiers on one axis, which scrolls where labels would be too narrow to read."""
    end = min((tier[MOST_INTERVALS].start for _, tier in tiers if len(tier) > MOST_INTERVALS), default=duration)
    width = 24 * min(max((len(tier) for _, tier in tiers), default=0), MOST_INTERVALS)
    rows = "".join(row(name, boxes(tier, 0, end)) for name, tier in tiers) + axis(0, end)
    notes = [f"The first {end:.1f} s of {duration:.1f} s." if end < duration else "", note]
    footer = "".join(f"<p>{escape(each)}</p>" for each in notes if each)
    return f'<div style="overflow-x:auto;width:100%"><div style="min-width:{width}px">{rows}</div></div>{footer}'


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
