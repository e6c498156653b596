"""The cues that a sound's edges are misplaced, and the logistic model that weighs them."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from segnet.align.edges import REACH, Timing, edge_posteriors, expected_logs
from segnet.align.evidence import Evidence
from segnet.align.paths import Path

Values = NDArray[np.float64]
Cues = Mapping[str, Values]
"""Each cue has a value for each sound on a path."""

# Each cue's weight in the log odds that a phone is right, as `python -m scripts.fit_confidence DATA` prints them.
WEIGHTS = {
    "phone": 5.013,
    "duration": -0.16,
    "pauses beside": -0.379,
    "misfit": -0.423,
    "misfits beside": -0.399,
    "passage misfit": -10.679,
    "wider spread": -0.719,
    "narrower spread": -0.121,
    "lower peak": 0.183,
    "higher peak": -0.189,
    "lower contrast": 0.619,
    "moved": -0.288,
    "unused peaks": -0.439,
    "too short": -0.433,
    "too long": -0.462,
}
PLAIN_WEIGHTS = {
    "phone": 5.245,
    "duration": -0.589,
    "pauses beside": -0.397,
    "misfit": -1.411,
    "misfits beside": -0.831,
    "passage misfit": -11.065,
}
"""The weights for a model with no `Timing`, whose scores may have any scale."""

SOFTNESS = 0.3
"""The factor for the scores in an edge's posterior. At full weight, the posterior hides the second-best place."""
SIDE = 10
"""The frames on each side of an edge in which its two sounds are compared."""
PASSAGE = 15
USUAL_MISFIT = 0.45
"""Over `PASSAGE` sounds, a mean log(1 + misfit) above this is a sign of a wrong text."""


def probabilities(cues: Cues) -> Values:
    """Return the probability that each sound is in the right place."""
    weights = WEIGHTS if WEIGHTS.keys() <= cues.keys() else PLAIN_WEIGHTS
    log_odds = np.array(list(weights.values())) @ np.array([cues[name] for name in weights])
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


def measure_cues(piece: Evidence, path: Path, starts: Values, misfits: Values) -> Cues:
    """Measure the cues of the sounds on a path, whose edges were settled at the frames `starts`."""
    frames, is_gap = np.diff(starts, append=len(piece)).clip(min=1), path.slots < 0
    lengths = np.log((frames * piece.step / 0.005).clip(1, 100))
    misfits = np.log1p(misfits.clip(0, 10)) * path.known
    passage = _sums(misfits) / _sums(path.known * 1.0).clip(min=1)
    cues = {
        "phone": 1.0 - is_gap,
        "duration": lengths,
        "pauses beside": _beside(lengths * is_gap).sum(axis=0),
        "misfit": misfits,
        "misfits beside": _beside(misfits).sum(axis=0),
        "passage misfit": (passage - USUAL_MISFIT).clip(min=0),
    }
    if piece.timing is None or len(starts) < 2:
        return cues
    filled = {number for number, (_, word) in enumerate(path.graph.words) if word.filled_pause}
    usual = [np.nan if unit.word in filled else piece.timing.lengths.get(unit.label, np.nan) for unit in path.units]
    stretch = np.nan_to_num(np.log(frames) - expected_logs(frames, np.array(usual)))
    edges = np.rint(starts[1:]).astype(np.intp)
    spreads = _at_both_edges(_spreads(piece, piece.timing, path, starts, filled))
    peaks = _at_both_edges(piece.boundary[_near(edges, np.arange(-2, 3), piece)].max(axis=1))
    return cues | {
        "wider spread": spreads.max(axis=0),
        "narrower spread": spreads.min(axis=0),
        "lower peak": peaks.min(axis=0),
        "higher peak": peaks.max(axis=0),
        "lower contrast": _at_both_edges(_contrasts(piece, path, edges)).min(axis=0),
        "moved": _at_both_edges(np.log1p(np.abs(path.starts - starts)[1:])).sum(axis=0),
        "unused peaks": _most_nearby(_unused_peaks(piece, edges)),
        "too short": _most_nearby((-stretch).clip(min=0)),
        "too long": stretch.clip(min=0),
    }


def _spreads(piece: Evidence, timing: Timing, path: Path, starts: Values, filled: set[int]) -> Values:
    """Return the log of the frames by which each edge is expected to be off, by its posterior."""
    soft = replace(timing, scale=SOFTNESS * timing.scale, between_words=SOFTNESS * timing.between_words)
    columns = path.columns[path.starts]
    chances = edge_posteriors(piece.read(), SOFTNESS * piece.boundary, path.starts, columns, path.units, soft, filled)
    distances = np.abs(np.arange(-REACH, REACH + 1) + (path.starts - starts)[1:, None])
    return np.log((chances * distances).sum(axis=1) + 0.3)


def _contrasts(piece: Evidence, path: Path, edges: NDArray[np.intp]) -> Values:
    """Return how much better the two sounds at each edge fit on their own sides than on each other's."""
    scores, columns, side = piece.read(), path.columns[path.starts][:, None], np.arange(1, SIDE + 1)
    before, after = (
        (scores[frames, columns[1:]] - scores[frames, columns[:-1]]).mean(axis=1)
        for frames in (_near(edges, -side, piece), _near(edges, side, piece))
    )
    return np.arcsinh(2 * (after - before))


def _unused_peaks(piece: Evidence, edges: NDArray[np.intp]) -> Values:
    """Return the log of the boundary probability inside each sound, away from its edges."""
    totals = np.r_[0.0, (0.5 + 0.5 * np.tanh(piece.boundary / 2)).cumsum(dtype=np.float64)]
    ends = np.r_[edges, len(piece)]
    firsts = np.minimum(np.r_[0, edges] + 4, ends)
    return np.log((totals[np.maximum(ends - 3, firsts)] - totals[firsts]).clip(max=10) + 0.1)


def _near(edges: NDArray[np.intp], offsets: NDArray[np.intp], piece: Evidence) -> NDArray[np.intp]:
    return (edges[:, None] + offsets).clip(0, len(piece) - 1)


def _at_both_edges(values: NDArray[np.floating]) -> Values:
    """Turn a value for each edge into two for each sound. The ends of the piece take the mean."""
    padded = np.r_[values.mean(), values, values.mean()]
    return np.array([padded[:-1], padded[1:]], np.float64)


def _beside(values: Values) -> Values:
    """Return the values (2, sounds) of the sound before and the sound after."""
    padded = np.r_[values[0], values, values[-1]]
    return np.array([padded[:-2], padded[2:]])


def _sums(values: NDArray) -> Values:
    """Sum over the passage around each sound."""
    return np.convolve(values, np.ones(PASSAGE))[PASSAGE // 2 :][: len(values)]


def _most_nearby(values: Values) -> Values:
    return np.maximum(values, _beside(values).max(axis=0))
