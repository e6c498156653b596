"""Forced alignment with any model that gives each frame's phone posteriors."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from segnet.align.evidence import Evidence, transcript_labels
from segnet.align.forced import force_align
from segnet.align.graph import Topology, least_duration
from segnet.annotation import Annotation, Seconds
from segnet.errors import SegnetError
from segnet.phonetics import Transcript

NATS_PER_SECOND = 100.0
"""The acoustic scale: a second of frames counts as so many independent ones, whatever the frame shift."""
FLOOR = -10.0


def align_posteriors(
    log_posteriors: ArrayLike,
    labels: Sequence[str],
    transcript: Transcript,
    *,
    step: Seconds = 0.01,
    pause: str = "sil",
    min_phone: Seconds = 0.03,
    boundary: ArrayLike | None = None,
) -> Annotation:
    """Align a transcript with the output of a frame classifier.

    Args:
        log_posteriors: Log posteriors or logits (frames, labels).
        labels: The label of each column. It must include `pause`, and each phone of the transcript.
        transcript: What was said. See `force_align` for what may be left out.
        step: The frame shift. Frame `n` is centred on the time `n * step`.
        pause: The label of silence.
        min_phone: The least duration of a phone or a pause.
        boundary: The log score (frames,) of starting a new sound at each frame, if the model has one.
    """
    scores, columns = np.asarray(log_posteriors, np.float32), {label: column for column, label in enumerate(labels)}
    if scores.ndim != 2 or scores.shape[1] != len(labels) or len(labels) < 2:
        raise SegnetError(f"log_posteriors has the shape {scores.shape}; give (frames, {len(labels)} labels)")
    if lacking := [label for label in (pause, *transcript_labels(transcript)) if label not in columns]:
        raise SegnetError(f"labels has no column for {', '.join(lacking)}")
    edges = np.zeros(len(scores), np.float32) if boundary is None else np.asarray(boundary, np.float32)
    if edges.shape != scores.shape[:1]:
        raise SegnetError(f"boundary has the shape {edges.shape}; give one score for each of the {len(scores)} frames")
    scores = NATS_PER_SECOND * step * (scores - scores.max(axis=1, keepdims=True)).clip(min=FLOOR)
    phones, frames = [column for label, column in columns.items() if label != pause], max(round(min_phone / step), 1)
    scores = np.c_[scores, scores[:, columns[pause]], scores[:, phones].max(axis=1)]
    topology = Topology(
        phones={label: least_duration(column, frames) for label, column in columns.items() if label != pause},
        unknown=least_duration(len(labels) + 1, 2 * frames),
        pause=least_duration(columns[pause], frames),
        filler=least_duration(len(labels), 2),
    )
    return force_align(Evidence(scores, edges, topology, step, common=phones), transcript)
