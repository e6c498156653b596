"""Festival (xlabel) labels: a header that ends with `#`, then `end colour label`, with the end in seconds."""

import re
from collections.abc import Iterator

from segnet.annotation import Annotation, Interval
from segnet.io.formats.common import (
    Context,
    build_annotation,
    build_tier,
    format_number,
    one_line,
    parse_lines,
    parse_number,
    split_fields,
    with_pauses,
)

_HEADER_END = re.compile(r"^[ \t]*#[ \t]*$", re.MULTILINE)
_BARE_LINE = re.compile(r"\s*\d*[.,]\d+[ \t]+\d+[ \t]+\S+[ \t]*\n")
_FEATURES = re.compile(r"\s;(?:\s.*|$)")


def recognises(head: str) -> bool:
    return bool(_HEADER_END.search(head) or _BARE_LINE.match(head))


def parse(text: str, context: Context) -> Annotation:
    if header := _HEADER_END.search(text):
        text = "\n" * text.count("\n", 0, header.end()) + text[header.end() :]
    intervals, start = [], 0.0
    for end, label in parse_lines(text, _parse_line):
        intervals.append(Interval(start, end, label))
        start = end
    return build_annotation([build_tier("phones", intervals)], start)


def _parse_line(line: str) -> tuple[float, str]:
    end, colour, *label = split_fields(line, "end colour label", 2, 3)
    parse_number(colour)
    return parse_number(end), _FEATURES.sub("", "".join(label)).strip()


def render(annotation: Annotation, context: Context) -> Iterator[str]:
    yield "#\n"
    for interval in with_pauses(annotation):
        yield f"{format_number(interval.end)} 125 {one_line(interval.label) or 'pau'}\n"
