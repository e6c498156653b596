"""The starting weights beside the fine-tuned ones, on the same held-out speech."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch

from segnet.annotation import Annotation
from segnet.errors import SegnetError
from segnet.evaluation.comparison import Comparison
from segnet.evaluation.metrics import ROUNDING, alignment_errors
from segnet.inference.segmenter import Segmenter
from segnet.io.files import warn
from segnet.methods.registry import build_method
from segnet.models.weights import Weights, load_weights
from segnet.phonetics import Transcript
from segnet.reporting import count, log
from segnet.training.splits import Split

LIMITS = (0.01, 0.02, 0.05)
MOST_SECONDS = 600
Figures = dict[str, float]


def compare(start: str, trained: Weights, splits: Sequence[Split], device: torch.device) -> dict[str, Any]:
    """Log both sets of figures, and warn if the new ones are no better. Returns them for `metrics.json`."""
    before, after = (_figures(weights, trained, splits, device) for weights in (load_weights(start), trained))
    if not before or before.keys() != after.keys():
        return {}
    held = count(sum(len(split.scored) for split in splits), "held-out part")
    log.info(f"{f'on {held}, in %':<36} before  after")
    for name in before:
        log.info(f"  {name:<34}{100 * before[name]:7.1f}{100 * after[name]:7.1f}")
    is_better = sum(after.values()) > sum(before.values())
    if not is_better:
        warn(f"the new weights are no better than {start} on the held-out speech; keep {start}, or check more speech")
    return {"before": before, "after": after, "is_better": is_better}


def _figures(weights: Weights, trained: Weights, splits: Sequence[Split], device: torch.device) -> Figures:
    """Score labelling with no transcript, in the convention of the `trained` weights, and aligning the true phones."""
    convention = trained.decoding.get("convention")
    keys = {"convention": convention} if convention in weights.decoding.get("thresholds", ()) else {}
    segmenter = Segmenter(build_method(weights.preset, weights=weights, **keys), device)
    method = segmenter.method
    held = [(split, each, each.annotation) for split in splits for each in split.scored if each.annotation]
    held = held[:: 1 + int(sum(truth.duration for *_, truth in held) / MOST_SECONDS)]

    references: dict[str, Annotation] = {}
    found: dict[str, Annotation] = {}
    errors = []
    for number, (split, utterance, truth) in enumerate(held):
        curves, duration = segmenter.curves(utterance.recording)
        if method.can("decode"):
            references[str(number)], found[str(number)] = truth, method.finish(method.decode(curves, duration))
        if method.can("align") and "phones" in truth and truth["phones"] and split.validation.inventory:
            try:
                transcript = Transcript.from_phones(truth["phones"].labels, split.validation.inventory)
                errors.append(
                    alignment_errors(truth["phones"], method.align(curves, duration, transcript)["phones"], duration)
                )
            except (SegnetError, ValueError):
                errors.append(np.full(len(truth["phones"]), np.inf))

    scores = Comparison(references, {"own": found}).scores["own"]
    figures = {f"{kind} with no transcript, F1": score.measures[score.main_measure] for kind, score in scores.items()}
    for limit in LIMITS if errors else ():
        figures[f"phones aligned within {1000 * limit:.0f} ms"] = float(
            np.mean(np.concatenate(errors) <= limit + ROUNDING)
        )
    return figures
