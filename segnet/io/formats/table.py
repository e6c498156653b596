"""CSV: a row for each interval, under a header that names the columns. A point is a row with no end."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from segnet.annotation import Annotation, Interval, Point, PointTier
from segnet.annotation.names import joined_name
from segnet.errors import SegnetError
from segnet.io.formats.common import UNNAMED, Context, build_annotation, build_tier, distinctly_named, parse_number

_HEADER = ("tier", "start", "end", "label", "confidence", "start_confidence", "end_confidence")
# The columns of MFA's and Praat's tables, among others.
_ALIASES = {
    **dict.fromkeys(("begin", "tmin", "xmin", "onset", "start_time"), "start"),
    **dict.fromkeys(("stop", "tmax", "xmax", "offset", "end_time"), "end"),
    **dict.fromkeys(("text", "annotation", "phone", "word"), "label"),
    "type": "tier",
}
_DELIMITERS = ",;\t|"
_MISSING = ("", "na", "nan")  # as R and pandas write a confidence that is not given
_TITLE_LINES = 10
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def csv_lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """Yield rows as lines of CSV. Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    for row in rows:
        line = io.StringIO()
        csv.writer(line).writerow(
            f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row
        )
        yield line.getvalue().removesuffix("\r\n") + "\n"


def recognises(head: str) -> bool:
    return _find_header(head) is not None


def parse(text: str, context: Context) -> Annotation:
    if (header := _find_header(text)) is None:
        raise SegnetError("has no header with the columns start, end and label; add it as the first line")
    skipped, delimiter, columns = header
    reader = csv.reader(
        islice(io.StringIO(text), skipped, None), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    tiers: dict[tuple[str, bool], list[Interval]] = {}
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                row = _named(columns, cells)
                name = joined_name(row.get("speaker"), _text(row.get("tier", UNNAMED)))
                tiers.setdefault((name, not row["end"]), []).append(_interval(row))
    except (csv.Error, SegnetError) as error:
        remedy = "; check its quotes" if isinstance(error, csv.Error) else ""
        raise SegnetError(f"line {skipped + reader.line_num}: {error}{remedy}") from error
    built = [_points(name, rows) if is_points else build_tier(name, rows) for (name, is_points), rows in tiers.items()]
    return build_annotation(built, max((row.end for rows in tiers.values() for row in rows), default=0.0))


def _find_header(text: str) -> tuple[int, str, list[str]] | None:
    """Return the number of lines up to and with the header, the delimiter, and the standard names of the columns."""
    for number, line in enumerate(text[:4096].split("\n")[:_TITLE_LINES], 1):
        for delimiter in _DELIMITERS:
            names = [
                re.sub(r"\s*\(s\)$", "", cell.strip().strip('"').strip().lower()) for cell in line.split(delimiter)
            ]
            names = [name.replace(" ", "_") for name in names]
            columns = [name if _ALIASES.get(name) in names else _ALIASES.get(name, name) for name in names]
            if all(columns.count(name) == 1 for name in ("start", "end", "label")):
                return number, delimiter, columns
    return None


def _named(columns: list[str], cells: list[str]) -> dict[str, str]:
    needed = 1 + max(columns.index(name) for name in ("start", "end", "label"))
    if len(cells) < needed or any(cell.strip() for cell in cells[len(columns) :]):
        raise SegnetError(f"has {len(cells)} cells under {len(columns)} columns; quote cells that hold the delimiter")
    return {column: cell.strip() for column, cell in zip(columns, cells, strict=False)}


def _text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _interval(row: dict[str, str]) -> Interval:
    confidence, at_start, at_end = (
        None if row.get(name, "").lower() in _MISSING else parse_number(row[name]) for name in _HEADER[4:]
    )
    edges = None if at_start is None or at_end is None else (at_start, at_end)
    start, end = parse_number(row["start"]), parse_number(row["end"] or row["start"])
    return Interval(start, end, _text(row["label"]), confidence, edges)


def _points(name: str, rows: list[Interval]) -> PointTier:
    return PointTier(name, tuple(Point(row.start, row.label) for row in sorted(rows, key=lambda row: row.start)))


def render(annotation: Annotation, context: Context) -> Iterator[str]:
    """Pauses are rows with no label, which keeps the duration and any tier that is empty."""
    yield from csv_lines([_HEADER])
    for tier in distinctly_named(annotation.tiers):
        if isinstance(tier, PointTier):
            yield from csv_lines((tier.name, point.time, None, point.label, None, None, None) for point in tier.points)
        else:
            yield from csv_lines(
                (tier.name, row.start, row.end, row.label, row.confidence, *(row.edge_confidence or (None, None)))
                for row in tier.with_pauses(annotation.duration)
            )
