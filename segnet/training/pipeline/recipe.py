"""Lin and Wang's whole system, which labels a corpus from its transcripts alone."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from segnet import io
from segnet.annotation import Annotation, Seconds
from segnet.corpora import Corpus, Utterance
from segnet.errors import SegnetError
from segnet.evaluation import alignment_errors, share_within
from segnet.evaluation.breakdown import durations_by_manner
from segnet.inference import Segmenter
from segnet.inference.labelling.alignments import Alignment
from segnet.methods.base import Method
from segnet.methods.framed import check_range
from segnet.methods.mlp.nine_classes import join_medials
from segnet.methods.registry import build_method
from segnet.models.weights import serialise_weights
from segnet.phonetics import Inventory, spoken
from segnet.phonetics.labels import UNKNOWN
from segnet.training.cluster import srun_tasks
from segnet.training.hmm.recipe import Rounds, align_corpus, fit_hmm
from segnet.training.mlp.recipe import train_mlp
from segnet.training.pipeline.adjustment import Rules
from segnet.training.run import Run, Trained
from segnet.training.splits import Split

Labels = dict[Utterance, Annotation]

UNMOVED: Seconds = 0.005
"""An edge that moves no further than this in a round has settled."""


def train_pipeline(run: Run, *, hmm: dict[str, Any], mlp: dict[str, Any], rounds: int, settled: float) -> Trained:
    """Align with HMMs, adjust by rule, then train the MLP and re-label until a `settled` share of edges stays put.

    The result is the MLP. `run.out` also gets `hmm.safetensors`, TextGrids in `hmm/` and `labels/`, and
    `durations.csv`. The speakers held out for the MLP's validation are labelled too.
    """
    check_range(1, 100, rounds=rounds)
    check_range(0, 1, settled=settled)
    if len(run.sources) != 1:
        raise SegnetError("model=pipeline labels one corpus at a time; choose a layout other than corpus=mix")
    if isinstance(run.trainer, dict) and (srun_tasks(run.trainer) > 1 or run.trainer.get("num_nodes", 1) > 1):
        raise SegnetError("model=pipeline runs as one task on one machine; start it without srun")
    (source,) = run.sources
    corpus = replace(source.train, utterances=source.train.utterances + source.validation.utterances)
    _check_outputs(run, corpus)

    first = _align(run, corpus, **_keys(hmm))
    inventory = corpus.inventory
    assert inventory is not None  # as the HMMs were trained on its phones
    labels, unmoved = _relabel(run, first, Rules(), inventory), []
    for _ in range(rounds):
        labelled = Split(_with_labels(source.train, labels), _with_labels(source.validation, labels))
        trained = train_mlp(replace(run, sources=(labelled,)), **_keys(mlp))
        labels, before = _relabel(run, labels, build_method(mlp["method"], weights=trained.weights), inventory), labels
        unmoved.append(_share_unmoved(before, labels))
        if unmoved[-1] >= settled:
            break

    _write_labels(run, "labels", labels)
    metrics = {
        "unmoved": unmoved,
        "mean_durations": _write_durations(run, first, labels, inventory),
        "doubts": _doubts(first),
    }
    return replace(trained, metrics=trained.metrics | metrics)


def _keys(config: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in config.items() if key != "_target_"}


def _check_outputs(run: Run, corpus: Corpus) -> None:
    keys = [utterance.recording.key for utterance in corpus.utterances]
    if len(set(keys)) < len(keys):
        raise SegnetError(
            "validation.root has recordings of the same names as corpus.root; rename them, or leave it out"
        )
    grids = (f"{folder}/{key}.TextGrid" for folder in ("hmm", "labels") for key in keys)
    for name in ("hmm.safetensors", "durations.csv", *grids):
        run.outputs.check(run.out / name)


def _align(run: Run, corpus: Corpus, *, convention: str, features: dict[str, Any], **rounds: Any) -> Labels:
    weights, _ = fit_hmm(run, [corpus], convention, features, Rounds(**rounds))
    with run.write("hmm.safetensors") as file:
        file.write(serialise_weights(weights))
    labels = dict(align_corpus(run, corpus, weights, convention))
    _write_labels(run, "hmm", labels)
    return labels


def _relabel(run: Run, labels: Labels, method: Method, inventory: Inventory) -> Labels:
    segmenter = Segmenter(method, run.device)
    return {
        utterance: Alignment(old, old["phones"], inventory).refine(method, *segmenter.curves(utterance.recording))
        for utterance, old in labels.items()
    }


def _with_labels(corpus: Corpus, labels: Labels) -> Corpus:
    """Give the utterances their labels. Those with an unknown word, which would pass for a pause, are a last resort."""
    aligned = [utterance for utterance in corpus.utterances if utterance in labels]
    whole = [utterance for utterance in aligned if UNKNOWN not in labels[utterance]["phones"].labels]
    utterances = (
        replace(each, annotation=Annotation((spoken(labels[each]["phones"]),), labels[each].duration))
        for each in whole or aligned
    )
    return replace(corpus, utterances=tuple(utterances))


def _share_unmoved(before: Labels, after: Labels) -> float:
    moves = [alignment_errors(old["phones"], after[key]["phones"], old.duration) for key, old in before.items()]
    return share_within(np.concatenate(moves), UNMOVED)


def _doubts(labels: Labels) -> dict[str, str]:
    """Say which recordings need checking and why, worst first."""
    ranked = sorted(labels.items(), key=lambda pair: pair[1].confidence or 0.0)
    return {utterance.recording.key: annotation.doubt for utterance, annotation in ranked if annotation.doubt}


def _write_labels(run: Run, folder: str, labels: Labels) -> None:
    for utterance, annotation in labels.items():
        name = f"{folder}/{utterance.recording.key}.TextGrid"
        with run.write(name) as file:
            io.write_labels(annotation, run.out / name, file=file)


def _write_durations(run: Run, first: Labels, last: Labels, inventory: Inventory) -> list[dict[str, Any]]:
    """Write and return the table of mean durations by manner, in milliseconds."""
    tiers = ([join_medials(labels["phones"], inventory) for labels in each.values()] for each in (first, last))
    before, after = (durations_by_manner(each, inventory) for each in tiers)
    header = ("manner", "count", "hmm_ms", "mlp_ms")
    rows = [
        (manner.value, len(times), *(round(1000 * float(x.mean()), 1) for x in (times, after[manner])))
        for manner, times in before.items()
    ]
    with run.write("durations.csv") as file:
        file.writelines(line.encode() for line in io.csv_lines([header, *rows]))
    return [dict(zip(header, row, strict=True)) for row in rows]
