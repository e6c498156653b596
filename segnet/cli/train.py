"""`segnet train`."""

import json
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import torch
from omegaconf import DictConfig

from segnet.cli import sweeps
from segnet.cli.console import report
from segnet.cli.settings import call_target, group_settings, plain, whole_number
from segnet.cli.sources import load_sources
from segnet.evaluation import Comparison
from segnet.evaluation.report import render_report
from segnet.inference.devices import choose_devices
from segnet.io import Outputs
from segnet.models.weights import load_weights, serialise_weights
from segnet.training.licences import strictest
from segnet.training.run import Run, Trained

RESULTS = ("model.safetensors", "metrics.json", "config.yaml", "report.html")

finish_sweep = sweeps.finish_sweep


def run(config: DictConfig) -> float:
    """Train, write the results, and return the validation score for a sweep to maximise."""
    out, outputs = Path(config.out), Outputs(config.overwrite)
    model = group_settings(config, "model", ["trainable"])
    corpus = group_settings(config, "corpus", ["inventory", "dictionary", "tier", "encoding"])
    trainer = _trainer_arguments(config.device, plain(config.trainer))
    if workers := whole_number(config, "workers", 1):
        torch.set_num_threads(workers)
    for name in RESULTS:
        outputs.check(out / name)
    sources = load_sources(corpus, plain(config.validation), config.seed)
    began = time.perf_counter()
    training = Run(sources, out, config.seed, config.weights, trainer, outputs)
    trained: Trained = call_target(model, training)

    metrics = {"score": trained.score, "seconds": round(time.perf_counter() - began, 1), **trained.metrics}
    about = {"data": _describe_data(training)} | _ancestry(config, training)
    weights = replace(trained.weights, about=about | trained.weights.about)

    def write(name: str, content: bytes) -> None:
        with outputs.write(out / name) as file:
            file.write(content)

    write("model.safetensors", serialise_weights(weights))
    write("metrics.json", json.dumps(metrics, indent=2).encode())
    write("config.yaml", sweeps.reusable_config(config, "model", "corpus").encode())
    if any(utterance.annotation for utterance, _ in trained.labelled):
        write("report.html", _report(trained))
    report(f"validation score {100 * trained.score:.1f}; the weights are in {out / RESULTS[0]}")
    return trained.score


def _trainer_arguments(device: str, given: dict[str, Any]) -> dict[str, Any]:
    first = choose_devices(device)[0]
    arguments = {"accelerator": first.type} | {key: value for key, value in given.items() if value is not None}
    return arguments | ({"devices": [first.index]} if ":" in device else {})


def _describe_data(training: Run) -> list[dict[str, Any]]:
    return [
        {
            "corpus": source.train.name,
            "recordings": len(source.train.utterances),
            "speakers": len({utterance.speaker for utterance in source.train.utterances}),
        }
        | ({"licence": source.licence} if source.licence else {})
        for source in training.sources
    ]


def _ancestry(config: DictConfig, training: Run) -> dict[str, Any]:
    """Name the weights that these start from or were taught by, without their folder, and the strictest licence."""
    roles = {"taught_by": config.model.get("teacher"), "started_from": config.weights}
    parents = {role: weights for role, weights in roles.items() if weights}
    licences = [config.licence, *(source.licence for source in training.sources)]
    licences += [load_weights(weights).about.get("licence") for weights in parents.values()]
    return {role: Path(weights).name for role, weights in parents.items()} | {"licence": strictest(licences)}


def _report(trained: Trained) -> bytes:
    references = {each.recording.key: each.annotation for each, _ in trained.labelled if each.annotation}
    found = {each.recording.key: annotation for each, annotation in trained.labelled}
    recordings = {each.recording.key: each.recording for each, _ in trained.labelled}
    return render_report(Comparison(references, {trained.weights.method: found}), recordings)
