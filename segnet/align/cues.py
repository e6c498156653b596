"""Stage 4: the cues that an edge is misplaced, and the model of its error that weighs them.

The log odds that an edge is within a tolerance are a weighted sum of its cues and of the tolerance's logarithm. One
model thus gives both the confidence at a fixed tolerance and the margin at a fixed confidence.
"""

from collections.abc import Mapping
from math import log

import numpy as np
from numpy.typing import NDArray

from segnet.align.alternatives import disagreement
from segnet.align.edges import Settled
from segnet.align.evidence import Evidence
from segnet.align.paths import Path
from segnet.align.series import Values, moving_sum, neighbours, running_totals, spans
from segnet.align.settings import SETTINGS
from segnet.annotation import Seconds

Cues = Mapping[str, Values]
"""Each cue has a value for each edge of the sounds on a path: the start of each, and the end of the last."""

TOLERANCE: Seconds = 0.05
"""A confidence is the probability of an error within this."""
COVERAGE = 0.9
"""A margin is the error that is not exceeded with this probability."""
MARGINS: tuple[Seconds, Seconds] = (0.02, 1.0)
"""The least and the most margin. Two labellers often differ by the first."""

# The weights of the cues, as `python -m scripts.fit_confidence DATA` prints them.
WEIGHTS = {
    "log tolerance": 1.037,
    "constant": 6.561,
    "longer sound": 0.013,
    "shorter sound": -0.163,
    "pause": -0.414,
    "misfit": 0.286,
    "misfits beside": -1.108,
    "passage misfit": -6.424,
    "disagreement": -1.018,
    "disagreement beside": -0.335,
    "spread": -0.468,
    "spreads beside": -0.088,
    "peak": -0.037,
    "contrast": 0.416,
    "moved": -0.386,
    "unused peaks": -0.12,
    "too short": -0.935,
    "too long": -0.76,
}
PLAIN_WEIGHTS = {
    "log tolerance": 0.831,
    "constant": 5.963,
    "longer sound": -0.603,
    "shorter sound": 0.006,
    "pause": -0.61,
    "misfit": -1.26,
    "misfits beside": -1.829,
    "passage misfit": -8.682,
}
"""The weights for a model with no `Timing`, whose scores may have any scale."""


def rate_edges(cues: Cues) -> tuple[Values, Values]:
    """Return the probability that each edge is within `TOLERANCE`, and its margin in seconds."""
    weights = dict(WEIGHTS if "spread" in cues else PLAIN_WEIGHTS)
    slope = weights.pop("log tolerance")
    log_odds = np.array(list(weights.values())) @ np.array([cues[name] for name in weights])
    if "disagreement" in cues:
        log_odds -= cues["caution"]
        # In clear speech the other cues outweigh this one, even where nothing at all shows an edge.
        log_odds = np.minimum(log_odds, 3 * (log(SETTINGS.toss_up / 0.01) - cues["disagreement"]))
    log_widening = (log(COVERAGE / (1 - COVERAGE)) - log_odds) / slope
    margins = (TOLERANCE * np.exp(np.minimum(log_widening, 10))).clip(*MARGINS)
    return _sigmoid(log_odds), margins


def measure_cues(path: Path, starts: Values, misfits: Values, settled: Settled | None) -> Cues:
    """Measure the cues of a path whose sounds start at the frames `starts`. Without `settled`, only the plain ones."""
    piece = path.evidence
    frames = np.maximum(spans(starts, len(piece)), 1)
    is_gap = path.slots < 0
    log_lengths = np.log((frames * piece.step / 0.005).clip(1, 100))
    log_misfits = np.log1p(misfits.clip(0, 10)) * path.known
    radius = SETTINGS.passage_sounds // 2
    passage = moving_sum(log_misfits, radius) / np.maximum(moving_sum(path.known, radius), 1)
    misfit = _mean_of_sides(log_misfits)
    cues = {
        "constant": np.ones(len(starts) + 1),
        "longer sound": np.maximum(*_sides(log_lengths * ~is_gap)),
        "shorter sound": np.minimum(*_sides(log_lengths)),
        "pause": np.maximum(*_sides(log_lengths * is_gap)),
        "misfit": misfit,
        "misfits beside": _mean_beside(misfit),
        "passage misfit": np.maximum(_mean_of_sides(passage) - SETTINGS.usual_misfit, 0),
    }
    if settled is None or piece.timing is None or len(starts) < 2:
        return cues

    edges = np.rint(starts[1:]).astype(np.intp)
    stretch = np.where(np.isnan(settled.expected), 0, np.log(frames) - settled.expected)
    spread = _with_ends(np.log(settled.spreads + 0.3))
    differences = _with_ends(np.log(disagreement(path, starts) / 0.01 + 0.5))
    return cues | {
        "caution": piece.timing.caution * cues["constant"],
        "disagreement": differences,
        "disagreement beside": _mean_beside(differences),
        "spread": spread,
        "spreads beside": _mean_beside(spread),
        "peak": _with_ends(piece.boundary[_near(edges, np.arange(-2, 3), piece)].max(axis=1)),
        "contrast": _with_ends(_contrasts(path, edges)),
        "moved": _with_ends(np.log1p(np.abs(path.starts - starts)[1:])),
        "unused peaks": np.maximum(*_sides(_unused_peaks(piece, edges))),
        "too short": np.maximum(*_sides(np.maximum(-stretch, 0))),
        "too long": np.maximum(*_sides(np.maximum(stretch, 0))),
    }


def _contrasts(path: Path, edges: NDArray[np.intp]) -> Values:
    """Return how much better the two sounds at each edge fit on their own sides than on each other's."""
    scores, columns = path.evidence.read(), path.columns[path.starts][:, None]
    side = np.arange(1, SETTINGS.contrast_frames + 1)

    def lead_of_second(offsets: NDArray[np.intp]) -> Values:
        frames = _near(edges, offsets, path.evidence)
        return (scores[frames, columns[1:]] - scores[frames, columns[:-1]]).sum(axis=1) / len(side)

    return np.arcsinh(2 * (lead_of_second(side) - lead_of_second(-side)))


def _unused_peaks(piece: Evidence, edges: NDArray[np.intp]) -> Values:
    """Return the log of the boundary probability inside each sound, away from its edges."""
    totals = running_totals(_sigmoid(piece.boundary))
    limits = np.concatenate([[0], edges, [len(piece)]])
    firsts = np.minimum(limits[:-1] + 4, limits[1:])
    stops = np.maximum(limits[1:] - 3, firsts)
    return np.log(np.minimum(totals[stops] - totals[firsts], 10) + 0.1)


def _near(edges: NDArray[np.intp], offsets: NDArray[np.intp], piece: Evidence) -> NDArray[np.intp]:
    return np.minimum(np.maximum(edges[:, None] + offsets, 0), len(piece) - 1)


def _sides(values: Values) -> tuple[Values, Values]:
    """Turn a value for each sound into the one before and the one after each edge."""
    padded = np.concatenate([values[:1], values, values[-1:]])
    return padded[:-1], padded[1:]


def _mean_of_sides(values: Values) -> Values:
    before, after = _sides(values)
    return (before + after) / 2


def _mean_beside(values: Values) -> Values:
    before, after = neighbours(values)
    return (before + after) / 2


def _with_ends(values: NDArray[np.floating]) -> Values:
    """Give the two ends of the piece the mean of the edges between its sounds."""
    mean = [values.sum() / len(values)]
    return np.concatenate([mean, values, mean], dtype=np.float64)


def _sigmoid(logits: NDArray) -> NDArray:
    return 0.5 + 0.5 * np.tanh(logits / 2)
