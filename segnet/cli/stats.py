"""`segnet stats`."""

import sys
from dataclasses import replace
from pathlib import Path

from omegaconf import DictConfig

from segnet import io
from segnet.annotation import Annotation
from segnet.cli.console import Failures, count, report
from segnet.cli.labelled import LabelFolder, labelled_recordings, list_recordings, names_a_method
from segnet.cli.references import phone_inventory
from segnet.evaluation.references import with_syllables
from segnet.evaluation.timing import speech_statistics
from segnet.io.files import walk
from segnet.io.labels import holds_labels
from segnet.io.recording import is_audio


def run(config: DictConfig) -> None:
    """Write a row for each file."""
    outputs, failures = io.Outputs(config.overwrite), Failures()
    path = config.out and Path(config.out, "" if config.out.lower().endswith(".csv") else "stats.csv")
    if path:
        outputs.check(path)
    annotations = _annotations(config, failures)
    inventory = phone_inventory(config.inventory, annotations.values(), config.input)
    rows = []
    for key, annotation in annotations.items():
        complete = with_syllables(annotation, inventory, None) if inventory else annotation
        statistics = speech_statistics(complete, config.min_pause, inventory)
        rows.append({"file": key} | {name: value and round(value, 4) for name, value in statistics.items()})
    if rows:
        table = "".join(io.csv_lines([list(rows[0]), *(list(row.values()) for row in rows)]))
        if path:
            with outputs.write(path) as file:
                file.write(table.encode(errors="replace"))
            report(f"wrote {count(len(rows), 'row')} to {path}")
        else:
            sys.stdout.write(table)
    failures.finish(None)


def _annotations(config: DictConfig, failures: Failures) -> dict[str, Annotation]:
    annotations = {}
    if folder := _labels_alone(config):
        for key, path in folder.paths.items():
            with failures.catch(path):
                annotations[key] = folder.read(key, config.tier)
        return annotations
    recordings = list_recordings(config.input, config.encoding, failures)
    for recording, annotation in labelled_recordings(config, recordings, failures):
        with failures.catch(recording.path):
            annotations[recording.key] = replace(annotation, duration=io.audio_info(recording).duration)
    return annotations


def _labels_alone(config: DictConfig) -> LabelFolder | None:
    """Return `input` as labels, if it holds some and no audio."""
    source = Path(config.input)
    if config.labels is not None or names_a_method() or not source.exists():
        return None
    if any(map(is_audio, walk(source) if source.is_dir() else [source])):
        return None
    folder = LabelFolder(config.input, (), config.encoding)
    is_labels = source.is_dir() or (
        source.suffix.lower() not in (".lst", ".list", ".jsonl", ".gz") and holds_labels(source)
    )
    return folder if folder.paths and is_labels else None
