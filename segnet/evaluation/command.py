"""`evaluate`: score label files, or a method, against reference labels."""

import itertools
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

from segnet import io
from segnet.annotation import Annotation, Seconds, Tier
from segnet.corpora.label_folder import LabelFolder
from segnet.corpora.labelled import MethodKeys
from segnet.errors import SegnetError, suggest
from segnet.evaluation import any_tier
from segnet.evaluation.comparison import Comparison
from segnet.evaluation.references import References, TierRules, find_audio, keys_to_score
from segnet.evaluation.report import render_report
from segnet.evaluation.systems import Systems
from segnet.evaluation.tables import score_tables
from segnet.evaluation.tallies import ERROR_RATES, MEASURES
from segnet.evaluation.uem import ScoredParts
from segnet.io.files import PathLike
from segnet.io.formats.uem import read_uem
from segnet.io.transcripts.reader import name_list
from segnet.keys import Choice, command, no_effect, seconds
from segnet.keys.commands import method_for_weights
from segnet.keys.files import group_config
from segnet.reporting import Failures, Progress, log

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
        events: The scores of tiers of any other kind, as `events[system][tier].measures`.
    """

    scores: dict[str, float]
    comparison: Comparison
    failed: tuple[str, ...] = ()
    events: any_tier.Scores = field(default_factory=dict)

    @property
    def score(self) -> float:
        """The first system's score."""
        return next(iter(self.scores.values()))

    @property
    def metrics(self) -> dict[str, Any]:
        """All that `metrics.json` holds."""
        systems = {
            name: {"score": self.scores[name], **{kind: score.summary() for kind, score in tiers.items()}}
            for name, tiers in (self.events or self.comparison.scores).items()
        }
        totals = {"score": self.score, "files": len(self.comparison.references), "failed": list(self.failed)}
        return {"version": METRICS_VERSION, **totals, "systems": systems}

    def __str__(self) -> str:
        return any_tier.markdown(self.events) if self.events else score_tables(self.comparison)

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
    tier: str | Sequence[str] | None = None,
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
    weights: PathLike | Sequence[PathLike] | None = None,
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
    outputs, failures = io.Outputs(overwrite), Failures()
    paths = [Path(out, name) for name in ["metrics.json", "report.html"][: 2 if report else 1]] if out else []
    for path in paths:
        outputs.check(path)

    recordings = find_audio(Path(reference), audio, encoding, failures)
    folder = LabelFolder(reference, recordings, encoding)
    wanted = keys_to_score(folder, folders, _as_list(skip), tuning and method is not None)
    listed_parts = None if uem is None else read_uem(uem, folder.paths, encoding)
    methods = _methods(method, _as_list(weights), device, convention=convention, sensitivity=sensitivity)
    if methods and recordings.keys().isdisjoint(wanted) and wanted:
        raise SegnetError(f"{audio or reference}: no audio for the references; give its folder as audio=")
    named = _named(folders, folder.root, list(methods))
    hypotheses = {name: LabelFolder(root, folder.paths, encoding) for name, root in named.items()}
    systems = Systems(methods, hypotheses, folder, recordings, tuning, failures, progress)

    names = name_list(tier) or systems.own_tiers()
    if systems.own_tiers() or any_tier.are_events(names, kind, folder, list(hypotheses.values())):
        marked = any_tier.EventReferences.read(folder, wanted, names, listed_parts, failures)
        result = _score_events(marked, systems, (tolerance or {}).get(any_tier.EVENTS, 0.02), objective)
        page = partial(any_tier.report, result.events)
    else:
        rules = TierRules(names[0] if names else None, kind, syllable_rule, join_closures, inventory, min_pause)
        references = References.read(folder, wanted, recordings, rules, failures)
        tolerances = {name: value for name, value in (tolerance or {}).items() if name != any_tier.EVENTS}
        comparison, scored_audio = _compare(references, systems, rules, listed_parts, tolerances)
        scores = {name: _score(comparison, name, objective) for name in comparison.scores}
        result = EvaluateResult(scores, comparison, tuple(failures.names))
        page = partial(render_report, comparison, scored_audio)

    for path in paths:
        with outputs.write(path) as file:
            file.write(page() if path.suffix == ".html" else json.dumps(result.metrics, indent=2).encode())
    if paths and not tuning:
        log.info(f"wrote {' and '.join(map(str, paths))}")
    return failures.finish(result)


def _methods(method: "AnyMethod", weights: list[PathLike], device: str, **settings: Any) -> dict[str, MethodKeys]:
    """Name the method to run, or with several weights each of them."""
    if method is None:
        no_effect("with no method= or weights=", **settings)
        return {}
    if len(weights) < 2:
        labeller = MethodKeys(method, device, weights=weights[0] if weights else None, **settings)
        return {labeller.choice.name: labeller}
    first = method_for_weights(weights[0])
    own = {each: method if method_for_weights(each) == first else _choice_for(each) for each in weights}
    return {str(each): MethodKeys(choice, device, weights=each, **settings) for each, choice in own.items()}


def _choice_for(weights: PathLike) -> Choice:
    name = method_for_weights(weights)
    return Choice("method", name, group_config("method", name)[0])


def _compare(
    references: References,
    systems: Systems,
    rules: TierRules,
    listed_parts: Mapping[str, Tier] | None,
    tolerances: Mapping[str, Seconds],
) -> tuple[Comparison, dict[str, io.Recording]]:
    """Score the standard tiers. Also return the audio of what was scored, which may be parts of the recordings."""
    found = systems.label(references.annotations, rules.read_hypothesis)
    truth, recordings = dict(references.annotations), systems.recordings
    for key in truth.keys() - recordings.keys():  # with no audio, a file lasts as long as anything says
        durations = [each[key].duration for each in (truth, *found.values()) if key in each]
        ends = [part.end for part in (listed_parts or {}).get(key, ())]
        truth[key] = replace(truth[key], duration=max(durations + ends))
    if listed_parts is not None or references.checked:
        parts = ScoredParts.of(listed_parts, references.checked, truth)
        truth, recordings = parts.annotations(truth), parts.recordings(recordings)
        found = {name: parts.annotations(each) for name, each in found.items()}
    comparison = Comparison(truth, found, tolerances, references.inventory)
    _check_tiers(comparison, found, systems.failures)
    return comparison, recordings


def _score_events(
    references: any_tier.EventReferences, systems: Systems, tolerance: Seconds, objective: str | None
) -> EvaluateResult:
    found = systems.label(references.labels, any_tier.read_as_it_is, with_labels=True)
    events = {name: references.score(each, tolerance, systems.failures) for name, each in found.items()}
    if objective not in (None, "f1", "precision", "recall"):
        raise SegnetError(f"objective={objective}: a tier of events has no such measure; give f1, precision or recall")
    scores = {name: fmean(each.measures[objective or "f1"] for each in own.values()) for name, own in events.items()}
    return EvaluateResult(scores, Comparison(references.labels, {}), tuple(systems.failures.names), events)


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
