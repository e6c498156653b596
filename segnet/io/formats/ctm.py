"""Kaldi and NIST CTM: `recording channel start duration label [confidence]`, in seconds."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from segnet.annotation import Annotation, Interval
from segnet.io.formats.common import (
    NUMBER,
    UNNAMED,
    Collection,
    Context,
    build_annotation,
    build_tier,
    format_span,
    one_word,
    parse_lines,
    parse_number,
    parse_span,
    split_fields,
)

_ROUNDING = 0.0101  # a start and a duration that are each rounded to two decimals can overrun the next start
_TIMES = re.compile(rf"(?:\d+|[A-Za-z]) {NUMBER} {NUMBER}")  # with the channel before them
_CONFIDENCE = re.compile(r"(?:-\d+|0)?(?:[.,]\d+)?|1(?:[.,]0+)?|<?NA>?")


def parse(text: str, context: Context) -> Collection:
    """A recording with several channels gets a tier for each."""
    recordings: dict[str, dict[str, list[Interval]]] = defaultdict(lambda: defaultdict(list))
    for name, channel, interval in parse_lines(text, _parse_line):
        recordings[name][channel].append(interval)
    found = recordings or {context.path.stem: {"1": []}}
    return {name: partial(_annotation, channels) for name, channels in found.items()}


def _annotation(channels: dict[str, list[Interval]]) -> Annotation:
    return build_annotation(
        build_tier(f"channel {channel}" if len(channels) > 1 else UNNAMED, intervals, _ROUNDING)
        for channel, intervals in channels.items()
    )


def _parse_line(line: str) -> tuple[str, str, Interval]:
    fields = split_fields(line, "recording channel start duration label", 5)
    at = _start_column(fields)
    name, (channel, start, duration, label, *rest) = " ".join(fields[: at - 1]), fields[at - 1 :]
    confidence = parse_number(rest[0]) if rest and re.fullmatch(NUMBER, rest[0]) else -1
    return name, channel, parse_span(start, duration, label, confidence if 0 <= confidence <= 1 else None)


def _start_column(fields: list[str]) -> int:
    """Find the start time, which spaces in the id push to the right. A label can be a number too."""
    columns = [at for at in range(2, len(fields) - 2) if _TIMES.fullmatch(" ".join(fields[at - 1 : at + 2]))]
    complete = (at for at in columns if len(fields) == at + 3 or _CONFIDENCE.fullmatch(fields[at + 3]))
    return next(complete, columns[0] if columns else 2)


def render(annotation: Annotation, context: Context) -> Iterator[str]:
    for interval in annotation.interval_tiers[0]:
        confidence = "" if interval.confidence is None else f" {interval.confidence:.3f}"
        yield f"{context.recording_id} 1 {format_span(interval)} {one_word(interval.label)}{confidence}\n"
