"""Scores as plain text, in tables that are also valid Markdown."""

from collections.abc import Mapping, Sequence

from segnet.evaluation.comparison import Comparison, TierScore
from segnet.evaluation.tallies import MEASURES, shown


def markdown_table(rows: Sequence[Sequence[str]]) -> str:
    """Line up rows under the first. The first column is set left, and the others right."""
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in (rows[0], rule, *rows[1:]))
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def score_tables(comparison: Comparison) -> str:
    """Write a table for each tier, with the systems side by side."""
    return "\n\n".join(_tier_table(kind, scores) for kind, scores in comparison.tiers.items())


def _tier_table(kind: str, scores: Mapping[str, TierScore]) -> str:
    first = next(iter(scores.values()))
    rows = [[f"{kind.capitalize()}: %, at {1000 * first.tolerance:g} ms, files: {len(first.files)}", *scores]]
    for measure, title in MEASURES.items():
        values = [score.measures.get(measure) for score in scores.values()]
        if any(value is not None for value in values):
            rows.append([title, *("" if value is None else shown(measure, value) for value in values)])
    for name, boundaries in first.by_kind.items():
        recalls = (f"{100 * score.by_kind[name].recall:.1f}" for score in scores.values())
        rows.append([f"Recall, {name} ({boundaries.count})", *recalls])
    notes = (f"\n{name}: {note}" for name, score in scores.items() for note in score.notes)
    return "\n".join([markdown_table(rows), *notes])
