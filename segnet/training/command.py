"""`train`: one whole run, from the keys to the files."""

import json
import os
import shutil
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import torch

from segnet.corpora import Corpus
from segnet.errors import SegnetError
from segnet.evaluation import Comparison
from segnet.evaluation.report import render_report
from segnet.inference.sharing.devices import choose_devices
from segnet.io import Outputs
from segnet.io.files import PathLike
from segnet.keys import Choice, Group, chosen, command, whole_number
from segnet.models.weights import serialise_weights
from segnet.reporting import Progress, count, log
from segnet.training.cluster import is_first_process, srun_tasks
from segnet.training.earlier import RESULTS, EarlierRun
from segnet.training.provenance import provenance
from segnet.training.record import recipe_text
from segnet.training.run import DIVERGED, Run, Trained
from segnet.training.screening import screened
from segnet.training.splits import Split, load_splits

if TYPE_CHECKING:
    from lightning import Trainer

    from segnet.training.module import DetectorModule


@dataclass(frozen=True)
class TrainResult:
    """What `train` did.

    Attributes:
        out: The folder of the results.
        weights: The weights file, for `segnet.load(weights=...)`.
        score: The validation score, from 0 to 1.
        metrics: What `metrics.json` holds.
        left_out: A line for each file that could not be used, with the reason.
        earlier: Where the run that was in `out` has been moved to, if there was one.
    """

    out: Path
    weights: Path
    score: float
    metrics: dict[str, Any]
    left_out: tuple[str, ...]
    earlier: Path | None


@command
def train(
    *,
    model: "Group | DetectorModule" = None,
    corpus: Group | Corpus | Split | Sequence[Corpus | Split] = None,
    trainer: "Group | Trainer" = None,
    recipe: PathLike | None = None,
    out: PathLike = "run",
    overwrite: bool = False,
    weights: PathLike | None = None,
    trainable: bool | None = None,
    inventory: PathLike | None = None,
    dictionary: PathLike | None = None,
    tier: str | Sequence[str] | None = None,
    within: str | None = None,
    within_labels: str | Sequence[str] | None = None,
    encoding: str | None = None,
    licence: str | None = None,
    validation: Mapping[str, Any] | None = None,
    seed: int = 0,
    device: str | torch.device = "auto",
    workers: int | None = None,
    trial: bool = False,
    progress: Progress | None = None,
    **keys: Any,
) -> TrainResult:
    """Train or fine-tune `model` on `corpus`, and write the weights, the metrics, the config and a report in `out`.

    The arguments are the keys of `segnet train`. `model`, `corpus` and `trainer` each take a name, a dict or an object.
    A run that was stopped goes on from its checkpoint, and a finished one is moved to `out/earlier`. `trial` marks one
    run of a sweep, which keeps only the last such run.
    """
    given = {key: value for key, value in locals().items() if key not in ("recipe", "trial", "progress", "keys")}
    model = chosen(model).with_keys(trainable=trainable)
    corpus = chosen(corpus).with_keys(inventory=inventory, dictionary=dictionary, encoding=encoding)
    held, held_share = dict(validation or {}), 0.0
    if _learns_events(model):
        model = model.with_keys(tier=tier, within=within, within_labels=within_labels)
        corpus = corpus.with_keys(all_tiers=True) if "all_tiers" in corpus.settings else corpus
        held, held_share = held | {"share": 0}, held["share"]
    elif within or within_labels or not isinstance(tier, str | int | None):
        raise SegnetError("within=, within_labels= and a list of tiers are for model=events")
    else:
        corpus = corpus.with_keys(tier=tier)
    whole_number("workers", workers, least=1)
    whole_number("seed", seed, least=0)
    out, outputs, config = Path(out).expanduser(), Outputs(overwrite), recipe_text(given)
    arguments, work_device = _trainer(chosen(trainer), device)
    for name in RESULTS:
        outputs.check(out / name)
    splits = tuple(map(screened, load_splits(corpus, held, seed)))
    problems = dict.fromkeys(each for split in splits for each in (*split.train.problems, *split.validation.problems))
    start, earlier = str(weights) if weights else None, EarlierRun(out, config, trial)
    run = Run(
        splits, out, seed, start, arguments, outputs, work_device, progress, earlier, list(problems), [], held_share
    )

    began = time.perf_counter()
    with _threads(workers):
        trained, settings = _train(model, run)
    metrics = {"score": trained.score, "seconds": round(time.perf_counter() - began, 1), **trained.metrics}
    metrics |= {"left_out": len(run.left_out), "left_out_files": run.left_out}
    _check_finite(trained)
    if is_first_process(arguments):
        if start and trained.weights.method in ("tcn", "wav2vec2", "mlp", "vad") and not trial:
            from segnet.training.before_and_after import compare

            metrics["against_start"] = compare(start, trained.weights, splits, work_device)
        about = provenance(splits, settings.get("weights", start), settings.get("teacher"), licence)
        _write(run, trained, about, metrics, config)
        left_out = f"; left out {count(len(run.left_out), 'file')}, listed in metrics.json" if run.left_out else ""
        held_out = any(split.scored for split in splits) if trained.is_scored is None else trained.is_scored
        score = f"validation score {100 * trained.score:.1f}" if held_out else "nothing was held out for validation"
        log.info(f"{score}; the weights are in {out / RESULTS[0]}{left_out}")
    return TrainResult(out, out / RESULTS[0], trained.score, metrics, tuple(run.left_out), earlier.moved_to)


def _check_finite(trained: Trained) -> None:
    if not all(torch.isfinite(tensor).all() for tensor in trained.weights.tensors.values()):
        raise SegnetError(DIVERGED)


def _learns_events(model: Choice) -> bool:
    return "within" in (model.settings if model.instance is None else getattr(model.instance, "hparams", ()))


def _trainer(trainer: Choice, device: str | torch.device) -> tuple[Any, torch.device]:
    """Return Lightning's arguments or the caller's `Trainer`, and the device for the work outside it."""
    if trainer.instance is not None:
        if not hasattr(trainer.instance, "strategy"):
            raise SegnetError(f"{trainer}: not a trainer; give a name, a dict of arguments or a lightning.Trainer")
        return trainer.instance, trainer.instance.strategy.root_device
    devices = choose_devices(device)
    arguments = {"accelerator": devices[0].type} | {key: x for key, x in trainer.settings.items() if x is not None}
    if ":" in str(device) and devices[0].index is not None:
        arguments["devices"] = [devices[0].index]
    listed = arguments["devices"] if isinstance(arguments.get("devices"), list) else range(len(devices))
    own = int(os.environ["SLURM_LOCALID"]) if srun_tasks(arguments) > 1 else 0
    return arguments, next((each for each in devices if each.index == listed[own % len(listed)]), devices[0])


def _train(model: Choice, run: Run) -> tuple[Trained, Mapping[str, Any]]:
    if model.instance is None:
        return model.build(run), model.settings
    if _learns_events(model):
        from segnet.training.events.recipe import fit_events

        return fit_events(run, model.instance), model.instance.hparams
    from segnet.training.fit import fit_object

    return fit_object(run, model.instance), model.instance.hparams


@contextmanager
def _threads(workers: int | None) -> Iterator[None]:
    usual = torch.get_num_threads()
    torch.set_num_threads(workers or usual)
    try:
        yield
    finally:
        torch.set_num_threads(usual)


def _write(run: Run, trained: Trained, about: dict[str, Any], metrics: dict[str, Any], config: str) -> None:
    """The checkpoints go only when the weights are safe."""

    def write(name: str, content: bytes) -> None:
        with run.write(name) as file:
            file.write(content)

    write("model.safetensors", serialise_weights(replace(trained.weights, about=about | trained.weights.about)))
    write("metrics.json", json.dumps(metrics, indent=2).encode())
    write("config.yaml", config.encode())
    for folder in run.checkpoints:
        shutil.rmtree(folder, ignore_errors=True)
    if references := {each.recording.key: each.annotation for each, _ in trained.labelled if each.annotation}:
        found = {each.recording.key: annotation for each, annotation in trained.labelled}
        recordings = {each.recording.key: each.recording for each, _ in trained.labelled}
        write("report.html", render_report(Comparison(references, {trained.weights.method: found}), recordings))
