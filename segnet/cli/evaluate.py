"""`segnet evaluate`."""

import itertools
import json
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from omegaconf import DictConfig

from segnet import __version__, io
from segnet.annotation import Annotation
from segnet.cli import sweeps
from segnet.cli.console import Failures, count, listed, progress, report
from segnet.cli.labelled import LabelFolder
from segnet.cli.references import References, hypothesis_folders, load_references, only_kind
from segnet.errors import SegnetError, suggest
from segnet.evaluation import Comparison
from segnet.evaluation.report import render_report
from segnet.evaluation.tables import score_tables
from segnet.evaluation.tallies import ERROR_RATES, MEASURES
from segnet.io.files import warn

METRICS_VERSION = 1
Hypotheses = dict[str, Annotation]

finish_sweep = sweeps.finish_sweep


def run(config: DictConfig) -> float:
    """Score, write the results, and return the first system's score for a sweep to maximise."""
    _check(config)
    outputs, failures = io.Outputs(config.overwrite), Failures()
    paths = _result_paths(config)
    for path in paths:
        outputs.check(path)
    references = load_references(config, failures)
    systems = _run_method(config, references, failures) if config.get("method") else {}
    for name, folder in _named_folders(config, list(systems)).items():
        systems[name] = _read_hypotheses(config, folder, references, failures)
    comparison = _compare(config, references, systems, failures)
    scores = {name: _score(comparison, name, config.objective) for name in systems}
    contents = {
        "metrics.json": lambda: json.dumps(_metrics(comparison, scores, failures), indent=2).encode(),
        "report.html": lambda: render_report(comparison, references.recordings),
        "config.yaml": lambda: sweeps.reusable_config(config, "method").encode(),
    }
    for path in paths:
        with outputs.write(path) as file:
            file.write(contents[path.name]())
    score = next(iter(scores.values()))
    if sweeps.is_sweeping():  # the sweep goes on, and its end counts the failures
        report(f"validation score {100 * score:.1f}")
        return score
    print(score_tables(comparison))
    if paths:
        report(f"wrote {' and '.join(map(str, paths))}")
    failures.finish(None)
    return score


def _check(config: DictConfig) -> None:
    if not config.hypothesis and not config.get("method"):
        raise SegnetError("evaluate needs hypothesis= or method=; see `segnet evaluate --help`")
    for kind, tolerance in config.tolerance.items():
        if tolerance is None or not 0 <= tolerance <= 1:
            raise SegnetError(f"tolerance.{kind}={tolerance}: give seconds from 0 to 1, such as 0.02")
    objectives = [name for name in MEASURES if name not in ERROR_RATES]
    if config.objective not in (None, *objectives):
        raise SegnetError(
            f"objective={config.objective}: not a measure to maximise; {suggest(str(config.objective), objectives)}"
        )


def _result_paths(config: DictConfig) -> list[Path]:
    wanted = {"metrics.json": True, "report.html": config.report, "config.yaml": sweeps.is_sweeping()}
    return [Path(config.out, name) for name, is_wanted in wanted.items() if config.out and is_wanted]


def _named_folders(config: DictConfig, taken: list[str]) -> dict[str, str]:
    """Call each hypothesis by as much of the end of its path as tells it from the others and from the reference."""
    paths = {Path(folder).resolve(): folder for folder in hypothesis_folders(config)}
    every = {*paths, Path(config.reference).resolve()}
    for depth in itertools.count(1):
        names = {path: Path(*path.parts[-depth:]).as_posix() for path in every}
        if len(set(names.values())) == len(every) and {*taken, "reference"}.isdisjoint(map(names.get, paths)):
            break
    return {names[path]: folder for path, folder in paths.items()}


def _run_method(config: DictConfig, references: References, failures: Failures) -> dict[str, Hypotheses]:
    from segnet.cli.settings import choice, load_segmenter, method_settings, plain
    from segnet.evaluation.curve_cache import CachingSegmenter
    from segnet.methods.registry import require_task

    if not references.recordings.keys() & references.annotations.keys():
        raise SegnetError(f"{config.audio or config.reference}: no audio for the references; give its folder as audio=")
    segmenter = load_segmenter(config)
    require_task(segmenter.method, f"method={choice('method')}", has_transcript=False, has_alignment=False)
    settings = plain(config.method) | method_settings(config)
    segment = CachingSegmenter(segmenter, settings, __version__) if sweeps.is_sweeping() else segmenter
    found = {}
    with progress("Labelling", len(references.annotations)) as advance:
        for key in references.annotations:
            with failures.catch(key):
                if key not in references.recordings:
                    raise SegnetError(f"{key}: no audio for these labels, so they count as missed; add or remove them")
                found[key] = segment(references.recordings[key])
            advance(1)
    return {choice("method"): found}


def _read_hypotheses(config: DictConfig, root: str, references: References, failures: Failures) -> Hypotheses:
    folder = LabelFolder(root, references.known, config.encoding)
    if not folder.paths.keys() & references.annotations.keys():
        raise SegnetError(
            f"{root}: no label file matches one in {config.reference} by path and stem; check both folders"
        )
    if unpaired := sorted(folder.paths.keys() - references.known):
        warn(f"{root}: no reference for {count(len(unpaired), 'file')}, left out: {listed(unpaired)}")
    found = {}
    for key in references.annotations:
        with failures.catch(folder.paths.get(key, Path(root, key))):
            if key not in folder.paths:
                raise SegnetError("no label file, so all its boundaries count as missed; label it, or skip= it")
            found[key] = _read_hypothesis(config, folder, key)
    return found


def _read_hypothesis(config: DictConfig, folder: LabelFolder, key: str) -> Annotation:
    """`tier` names the reference's tier. It is tried on a hypothesis only where the kind alone leaves a doubt."""
    kind = only_kind(config)
    if kind is None:
        return folder.read(key)
    try:
        return folder.read_tier(key, kind)
    except SegnetError:
        return folder.read_tier(key, kind, config.tier)


def _compare(
    config: DictConfig, references: References, systems: dict[str, Hypotheses], failures: Failures
) -> Comparison:
    annotations = dict(references.annotations)
    # With no audio, a file lasts as long as any of its labels say.
    for key in annotations.keys() - references.recordings.keys():
        durations = [found[key].duration for found in (annotations, *systems.values()) if key in found]
        annotations[key] = replace(annotations[key], duration=max(durations))
    comparison = Comparison(annotations, systems, dict(config.tolerance), references.inventory)
    for name, scores in comparison.scores.items():
        if not scores:
            ours, theirs = _tier_names(systems[name]), _tier_names(annotations)
            raise SegnetError(
                f"{name}: none of its tiers ({ours}) is among the reference's ({theirs}); "
                "say what a tier with no such name holds with tier= or kind="
            )
        for kind, score in scores.items():
            for key in sorted(systems[name].keys() & score.missing):
                failures.add(f"{name}/{key}", f"no {kind} tier, so its boundaries count as missed; label it again")
    return comparison


def _tier_names(annotations: dict[str, Annotation]) -> str:
    return ", ".join(sorted({name for annotation in annotations.values() for name in annotation})) or "none"


def _score(comparison: Comparison, name: str, objective: str | None) -> float:
    values = [score.measures.get(objective or score.main_measure) for score in comparison.scores[name].values()]
    if all(value is None for value in values):
        raise SegnetError(f"objective={objective}: no tier of {name} has this measure; choose another")
    return fmean(value for value in values if value is not None)


def _metrics(comparison: Comparison, scores: dict[str, float], failures: Failures) -> dict[str, Any]:
    return {
        "version": METRICS_VERSION,
        "score": next(iter(scores.values())),
        "files": len(comparison.references),
        "failed": failures.names,
        "systems": {
            name: {"score": scores[name], **{kind: score.summary() for kind, score in tiers.items()}}
            for name, tiers in comparison.scores.items()
        },
    }
