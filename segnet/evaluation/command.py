"""`evaluate`: score label files, or a method, against reference labels."""

import itertools
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

from segnet import __version__, io
from segnet.annotation import Annotation, Seconds
from segnet.corpora.label_folder import LabelFolder
from segnet.corpora.labelled import MethodKeys
from segnet.errors import SegnetError, suggest
from segnet.evaluation.comparison import Comparison
from segnet.evaluation.references import References, TierRules, find_audio, keys_to_score
from segnet.evaluation.report import render_report
from segnet.evaluation.tables import score_tables
from segnet.evaluation.tallies import ERROR_RATES, MEASURES
from segnet.evaluation.uem import ScoredParts
from segnet.io.files import PathLike, warn
from segnet.io.formats.uem import read_uem
from segnet.keys import command, seconds
from segnet.reporting import Failures, Progress, count, listed, log, stage

if TYPE_CHECKING:
    from segnet.inference.choice import AnyMethod

METRICS_VERSION = 1
Hypotheses = dict[str, Annotation]


@dataclass(frozen=True)
class EvaluateResult:
    """The scores of `evaluate`. Printing it shows their tables.

    Attributes:
        scores: Each system's score: the mean over its tiers of `objective`. A system is a method or a hypothesis.
        comparison: Every measure, as `comparison.scores[system][tier].measures`.
        failed: The files that could not be read or labelled.
    """

    scores: dict[str, float]
    comparison: Comparison
    failed: tuple[str, ...] = ()

    @property
    def score(self) -> float:
        """The first system's score."""
        return next(iter(self.scores.values()))

    @property
    def metrics(self) -> dict[str, Any]:
        """All that `metrics.json` holds."""
        systems = {
            name: {"score": self.scores[name], **{kind: score.summary() for kind, score in tiers.items()}}
            for name, tiers in self.comparison.scores.items()
        }
        totals = {"score": self.score, "files": len(self.comparison.references), "failed": list(self.failed)}
        return {"version": METRICS_VERSION, **totals, "systems": systems}

    def __str__(self) -> str:
        return score_tables(self.comparison)

    _repr_markdown_ = __str__


@command
def evaluate(
    reference: PathLike,
    hypothesis: PathLike | Sequence[PathLike] | None = None,
    out: PathLike | None = None,
    *,
    method: "AnyMethod" = None,
    audio: PathLike | None = None,
    overwrite: bool = False,
    tier: str | None = None,
    kind: str | None = None,
    syllable_rule: str | None = None,
    join_closures: bool = False,
    inventory: str = "auto",
    skip: str | Sequence[str] | None = ("sa1", "sa2"),
    uem: PathLike | None = None,
    tolerance: Mapping[str, Seconds] | None = None,
    min_pause: Seconds = 0.2,
    objective: str | None = None,
    report: bool = True,
    encoding: str | None = None,
    weights: PathLike | None = None,
    convention: str | None = None,
    sensitivity: float | None = None,
    device: str = "auto",
    tuning: bool = False,
    progress: Progress | None = None,
    **keys: Any,
) -> EvaluateResult:
    """Score the label files in `hypothesis`, or what `method` finds, against those in `reference`.

    With `out` it writes `metrics.json` and `report.html`. The arguments are the keys of `segnet evaluate`. Set `tuning`
    in a search over a method's thresholds: its curves are then cached, and folders named `test` are left out.
    """
    if not all(isinstance(each, str) for each in _as_list(hypothesis)):
        raise SegnetError("hypothesis=: give paths; segnet.evaluation.Comparison scores annotations that are in memory")
    folders = [Path(each) for each in _as_list(hypothesis)]
    if not folders and method is None:
        raise SegnetError("evaluate needs hypothesis= or method=; see `segnet evaluate --help`")
    _check(tolerance or {}, objective)
    seconds(min_pause=min_pause)
    rules = TierRules(tier, kind, syllable_rule, join_closures, inventory, min_pause)
    outputs, failures = io.Outputs(overwrite), Failures()
    paths = [Path(out, name) for name in ["metrics.json", "report.html"][: 2 if report else 1]] if out else []
    for path in paths:
        outputs.check(path)

    recordings = find_audio(Path(reference), audio, encoding, failures)
    folder = LabelFolder(reference, recordings, encoding)
    wanted = keys_to_score(folder, folders, _as_list(skip), tuning and method is not None)
    references = References.read(folder, wanted, recordings, rules, failures)
    listed_parts = None if uem is None else read_uem(uem, folder.paths, encoding)
    systems = {}
    if method is not None:
        if recordings.keys().isdisjoint(references.annotations):
            raise SegnetError(f"{audio or reference}: no audio for the references; give its folder as audio=")
        labeller = MethodKeys(method, device, weights=weights, convention=convention, sensitivity=sensitivity)
        systems[labeller.choice.name] = _run_method(labeller, references, tuning, failures, progress)
    for name, root in _named(folders, folder.root, list(systems)).items():
        systems[name] = _read_hypotheses(LabelFolder(root, folder.paths, encoding), references, rules, failures)

    truth = dict(references.annotations)
    for key in truth.keys() - recordings.keys():  # with no audio, a file lasts as long as anything says
        durations = [found[key].duration for found in (truth, *systems.values()) if key in found]
        truth[key] = replace(
            truth[key], duration=max(durations + [each.end for each in (listed_parts or {}).get(key, ())])
        )
    if listed_parts is not None:
        parts = ScoredParts.of(listed_parts, truth)
        truth, recordings = parts.annotations(truth), parts.recordings(recordings)
        systems = {name: parts.annotations(found) for name, found in systems.items()}
    comparison = Comparison(truth, systems, tolerance, references.inventory)
    _check_tiers(comparison, systems, failures)
    scores = {name: _score(comparison, name, objective) for name in systems}
    result = EvaluateResult(scores, comparison, tuple(failures.names))
    for path in paths:
        with outputs.write(path) as file:
            is_report = path.suffix == ".html"
            file.write(
                render_report(comparison, recordings) if is_report else json.dumps(result.metrics, indent=2).encode()
            )
    if paths and not tuning:
        log.info(f"wrote {' and '.join(map(str, paths))}")
    return failures.finish(result)


def _as_list(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def _check(tolerances: Mapping[str, Seconds], objective: str | None) -> None:
    for kind, tolerance in tolerances.items():
        if tolerance is None or not 0 <= tolerance <= 1:
            raise SegnetError(f"tolerance.{kind}={tolerance}: give seconds from 0 to 1, such as 0.02")
    objectives = [name for name in MEASURES if name not in ERROR_RATES]
    if objective not in (None, *objectives):
        raise SegnetError(f"objective={objective}: not a measure to maximise; {suggest(str(objective), objectives)}")


def _named(folders: list[Path], reference: Path, taken: list[str]) -> dict[str, Path]:
    """Call each hypothesis by as much of the end of its path as tells it from the others and from the reference."""
    paths = {folder.resolve(): folder for folder in folders}
    every = {*paths, reference.resolve()}
    for depth in itertools.count(1):
        names = {path: Path(*path.parts[-depth:]).as_posix() for path in every}
        if len(set(names.values())) == len(every) and {*taken, "reference"}.isdisjoint(map(names.get, paths)):
            break
    return {names[path]: folder for path, folder in paths.items()}


def _run_method(
    method: MethodKeys, references: References, cache: bool, failures: Failures, progress: Progress | None
) -> Hypotheses:
    from segnet.evaluation.curve_cache import CachingSegmenter
    from segnet.methods.registry import require_task

    require_task(method.segmenter.method, str(method.choice), has_transcript=False, has_alignment=False)
    segment: Callable[[io.Recording], Annotation] = method.segmenter
    if cache and method.choice.instance is None:  # the settings of an object are not known
        segment = CachingSegmenter(method.segmenter, method.choice.settings | method.settings, __version__)
    found = {}
    with stage(progress, "Labelling", len(references.annotations)) as advance:
        for key in references.annotations:
            with failures.catch(key):
                if key not in references.recordings:
                    raise SegnetError(f"{key}: no audio for these labels, so they count as missed; add or remove them")
                found[key] = segment(references.recordings[key])
            advance(1)
    return found


def _read_hypotheses(folder: LabelFolder, references: References, rules: TierRules, failures: Failures) -> Hypotheses:
    if folder.paths.keys().isdisjoint(references.annotations):
        raise SegnetError(
            f"{folder.root}: no label file matches one in {references.folder.root} by path and stem; check both folders"
        )
    if unpaired := sorted(folder.paths.keys() - references.folder.paths.keys()):
        warn(f"{folder.root}: no reference for {count(len(unpaired), 'file')}, left out: {listed(unpaired)}")
    found = {}
    for key in references.annotations:
        with failures.catch(folder.paths.get(key, folder.root / key)):
            if key not in folder.paths:
                raise SegnetError("no label file, so all its boundaries count as missed; label it, or skip= it")
            found[key] = rules.read_hypothesis(folder, key)
    return found


def _check_tiers(comparison: Comparison, systems: dict[str, Hypotheses], failures: Failures) -> None:
    for name, scores in comparison.scores.items():
        if not scores:
            ours, theirs = _tier_names(systems[name]), _tier_names(comparison.references)
            raise SegnetError(
                f"{name}: none of its tiers ({ours}) is among the reference's ({theirs}); "
                "say what a tier with no such name holds with tier= or kind="
            )
        for kind, score in scores.items():
            for key in sorted(systems[name].keys() & score.missing):
                failures.add(f"{name}/{key}", f"no {kind} tier, so its boundaries count as missed; label it again")


def _tier_names(annotations: Mapping[str, Annotation]) -> str:
    return ", ".join(sorted({name for annotation in annotations.values() for name in annotation})) or "none"


def _score(comparison: Comparison, name: str, objective: str | None) -> float:
    values = [score.measures.get(objective or score.main_measure) for score in comparison.scores[name].values()]
    if all(value is None for value in values):
        raise SegnetError(f"objective={objective}: no tier of {name} has this measure; choose another")
    return fmean(value for value in values if value is not None)
