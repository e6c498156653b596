"""Audacity labels: `start end label`, in seconds. WaveSurfer and others write the same into `.lab` files."""

import re
from collections.abc import Iterator

from segnet.annotation import Annotation, Interval, Point, PointTier, Tier
from segnet.io.formats.common import (
    NUMBER,
    UNNAMED,
    Context,
    build_annotation,
    build_tier,
    one_line,
    parse_lines,
    parse_number,
    split_fields,
)

# An end time with a fraction, which HTK's times and Festival's colours never have.
_LINE = re.compile(rf"^[ \t]*{NUMBER}[ \t]+(?=\d*[.,]\d){NUMBER}(?:\s|$)", re.MULTILINE)
_WHOLE_SECONDS = re.compile(r"\s*\d{1,3}\t\d{1,3}\t")


def recognises(head: str) -> bool:
    lines = [line for line in head.splitlines() if line.strip()]
    return len(_LINE.findall(head)) > len(lines) / 4 or bool(_WHOLE_SECONDS.match(head))


def parse(text: str, context: Context) -> Annotation:
    """Labels of no length are points."""
    labels = list(parse_lines(text, _parse_line))
    regions = [label for label in labels if label.end != label.start]
    if not any(region.label for region in regions):  # regions marked, but never named
        regions = [Interval(region.start, region.end, "speech") for region in regions]
    tiers: list[Tier | PointTier] = [build_tier(UNNAMED, regions)]
    if points := sorted((label.start, label.label) for label in labels if label.end == label.start):
        tiers.append(PointTier("points", tuple(Point(*point) for point in points)))
    return build_annotation(tiers, max((label.end for label in labels), default=0.0))


def _parse_line(line: str) -> Interval | None:
    if line.startswith("\\"):  # the frequencies of the label above
        return None
    start, end, *label = split_fields(line, "start end label", 2, 3)
    return Interval(parse_number(start), parse_number(end), "".join(label))


def render(annotation: Annotation, context: Context) -> Iterator[str]:
    for interval in annotation.interval_tiers[0]:
        yield f"{interval.start:.7f}\t{interval.end:.7f}\t{one_line(interval.label)}\n"
