"""`evaluate` for tiers that are none of speech, words, syllables and phones."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from html import escape

from segnet import io
from segnet.annotation import Annotation, Interval, PointTier, Seconds, Tier
from segnet.annotation.checked import checked_stretches, in_both, joined
from segnet.annotation.events import events_named, events_of, inside, tiers_named
from segnet.annotation.names import split_name, tier_kind
from segnet.corpora.assembly import KINDS
from segnet.corpora.label_folder import LabelFolder
from segnet.corpora.stretches import is_plainly_not_phones
from segnet.errors import SegnetError
from segnet.evaluation.comparison import detect_inventory
from segnet.evaluation.events import EventScore, Pair, paired
from segnet.io.files import naming
from segnet.reporting import Failures

EVENTS = "events"
"""The value of `kind=` that asks for these scores."""
Scores = dict[str, dict[str, EventScore]]
"""By system and then by tier."""
_SAMPLE = 20


def are_events(names: Sequence[str], kind: str | None, reference: LabelFolder, others: Sequence[LabelFolder]) -> bool:
    """Say whether the named tiers are to be scored as events. One that may hold phones is scored as phones."""
    if kind is not None or not names:
        return kind == EVENTS
    if len(names) > 1:
        return True
    if tier_kind(names[0]) in KINDS or names[0].isdecimal():
        return False
    tiers = _sample(reference, names[0])
    if not tiers or not all(_sample(folder, names[0]) for folder in others):
        return False
    return is_plainly_not_phones(tiers) or not detect_inventory(tier for tier in tiers if isinstance(tier, Tier))


def _sample(folder: LabelFolder, name: str) -> list[Tier | PointTier]:
    tiers = []
    for key in list(folder.paths)[:_SAMPLE]:
        with suppress(SegnetError):
            tiers += tiers_named(read_as_it_is(folder, key), name)
    return tiers


def read_as_it_is(folder: LabelFolder, key: str) -> Annotation:
    return io.read_labels(folder.paths[key], encoding=folder.encoding)


@dataclass(frozen=True)
class EventReferences:
    """The reference files, each with the stretches of it that are scored, or None for all."""

    names: Sequence[str]
    labels: dict[str, Annotation]
    scored: dict[str, Tier | None]

    @classmethod
    def read(
        cls,
        folder: LabelFolder,
        keys: Sequence[str],
        names: Sequence[str],
        uem: Mapping[str, Tier] | None,
        failures: Failures,
    ) -> "EventReferences":
        if not names:
            raise SegnetError("kind=events needs the name of the tier to score; give tier=")
        references = cls(names, {}, {})
        for key in keys:
            with failures.catch(folder.paths[key]):
                labels = read_as_it_is(folder, key)
                with naming(folder.paths[key]):
                    for name in names:
                        tiers_named(labels, name)
                listed = None if uem is None else joined(uem.get(key, ()))
                references.labels[key], references.scored[key] = labels, in_both(checked_stretches(labels), listed)
        if not references.labels:
            raise SegnetError(f"{folder.root}: no label file has the tier '{names[0]}'; check tier= and reference=")
        return references

    def score(self, found: Mapping[str, Annotation], tolerance: Seconds, failures: Failures) -> dict[str, EventScore]:
        """Score one system. In a file that it lacks, every event is missed."""
        scores = {}
        for name in self.names:
            pairs: list[Pair] = []
            for key, labels in self.labels.items():
                events: list[Interval] = []
                with failures.catch(key), naming(key):
                    events = _newest(found[key], name) if key in found else []
                scored = self.scored[key]
                pairs += paired(inside(events_named(labels, name), scored), inside(events, scored), tolerance)
            scores[name] = EventScore(pairs, tolerance)
        return scores


def _newest(labels: Annotation, name: str) -> list[Interval]:
    """Where a file that was labelled had the tier already, the result is the last of that kind, such as `vot 2`."""
    alike = [tier for tier in labels.tiers if (tier.speaker, tier.kind) == split_name(name)]
    return events_of(alike[-1]) if alike and split_name(name)[1] in name.split(" - ") else events_named(labels, name)


def _tables(scores: Scores) -> Iterator[list[list[str]]]:
    for tier in next(iter(scores.values())):
        columns = [dict(by_tier[tier].rows()) for by_tier in scores.values()]
        yield [[tier, *scores], *([title, *(column.get(title, "") for column in columns)] for title in columns[0])]


def markdown(scores: Scores) -> str:
    def table(rows: list[list[str]]) -> str:
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        rows = [rows[0], ["-" * width for width in widths], *rows[1:]]
        return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows)

    return "\n\n".join(map(table, _tables(scores)))


def report(scores: Scores) -> bytes:
    def table(rows: list[list[str]]) -> str:
        cells = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"

    style = "body{font-family:sans-serif} td{padding:.2em 1em} tr:first-child{font-weight:bold} table{margin:2em}"
    tables = "".join(map(table, _tables(scores)))
    return f'<!doctype html><meta charset="utf-8"><title>Scores</title><style>{style}</style>{tables}'.encode()
