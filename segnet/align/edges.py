"""A second look at the edges of a known sequence of sounds, which weighs every placing and knows of durations.

The best path alone is fooled by one sharp peak, and will gladly give a phone its least duration. The median of an
edge's posterior is steadier, and falls between frames.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from math import exp, log

import numpy as np
from numpy.typing import NDArray

from segnet.align.graph import Unit
from segnet.align.trellis import Scores
from segnet.dsp.compiled import compiled

REACH = 24
"""The most frames that an edge moves."""
RATE_WINDOW = 15
"""The sounds over which the speaking rate is measured."""
LEAST_WEIGHT = -60.0


@dataclass(frozen=True)
class Timing:
    """How long phones last, and how much the frames' scores count against that.

    A phone's duration is log-normal with deviation `spread`, about its share of the time by `lengths`, which are in
    any unit. A sound with no length, such as a pause, may last any time. `scale` is under 1 because neighbouring
    frames say much the same. The boundary score counts `sharpness` times as much as in the search, and an edge of a
    word also earns `between_words` (frames,).
    """

    lengths: Mapping[str, float]
    spread: float
    scale: float
    between_words: NDArray[np.floating]
    sharpness: float = 1.0


def settle_edges(
    scores: Scores,
    boundary: Scores,
    starts: NDArray[np.intp],
    columns: NDArray[np.int32],
    units: Sequence[Unit],
    timing: Timing,
    unbounded: Collection[int] = (),
) -> NDArray[np.float64]:
    """Return `starts`, the first frame of each sound, moved to fractional ones. Each sound reads one of `columns`.

    The phones of the words whose numbers are `unbounded` may last any time, and keep at least `REACH` frames of it.
    """
    if len(starts) < 2:
        return starts.astype(np.float64)
    posteriors = edge_posteriors(scores, boundary, starts, columns, units, timing, unbounded)
    totals = posteriors.cumsum(axis=1)
    edges, middle = np.arange(len(totals)), (totals >= 0.5).argmax(axis=1)
    medians = middle + 0.5 - (totals[edges, middle] - 0.5) / posteriors[edges, middle]
    return np.r_[0.0, np.minimum(starts[1:] - REACH + medians, len(scores) - 1)]


def edge_posteriors(
    scores: Scores,
    boundary: Scores,
    starts: NDArray[np.intp],
    columns: NDArray[np.int32],
    units: Sequence[Unit],
    timing: Timing,
    unbounded: Collection[int] = (),
) -> NDArray[np.float64]:
    """Return the probability (edges, places) of each frame within `REACH` of each of `starts` but the first."""
    frames = starts[1:, None] + np.arange(-REACH, REACH + 1)
    inside = (frames > 0) & (frames < len(scores))
    frames = frames.clip(0, len(scores) - 1)
    lead = timing.scale * (scores[frames, columns[:-1, None]] - scores[frames, columns[1:, None]])
    ends_word = np.diff([unit.word for unit in units])[:, None] != 0
    earned = timing.sharpness * boundary[frames] + ends_word * timing.between_words[frames]
    fits = np.where(inside, lead.cumsum(axis=1, dtype=np.float64) - lead / 2 + earned, -np.inf)
    weights = inside * np.exp((fits - fits.max(axis=1, keepdims=True)).clip(min=LEAST_WEIGHT))

    durations = np.diff(starts, append=len(scores))
    lengths = np.array([timing.lengths.get(unit.label, np.nan) for unit in units])
    free = np.array([unit.word in unbounded for unit in units])
    lengths[free] = np.nan
    least = np.where(free, np.minimum(durations, REACH), 1)
    return _posteriors(weights, durations, least, expected_logs(durations, lengths), timing.spread)


def expected_logs(durations: NDArray[np.intp], lengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the log of the frames that each sound should last, at the rate of those around it."""

    def nearby(values: NDArray) -> NDArray:
        return np.convolve(np.where(np.isnan(lengths), 0, values), np.ones(RATE_WINDOW))[RATE_WINDOW // 2 :][
            : len(values)
        ]

    return np.log(lengths * nearby(durations) / nearby(lengths).clip(min=1e-9))


@compiled
def _posteriors(
    weights: NDArray[np.float64],
    durations: NDArray[np.intp],
    least: NDArray[np.intp],
    expected: NDArray[np.float64],
    spread: float,
) -> NDArray[np.float64]:
    """Run forward and backward over the edges, whose `weights` (edges, places) are linked by durations."""
    edges, places = weights.shape
    links = np.zeros((edges + 1, 2 * places - 1))  # for each sound, by how much longer it becomes
    for sound in range(edges + 1):
        for change in range(max(1 - places, least[sound] - durations[sound]), places):
            surprise = 0.0 if np.isnan(expected[sound]) else (log(durations[sound] + change) - expected[sound]) / spread
            links[sound, places - 1 + change] = exp(max(-0.5 * surprise**2, LEAST_WEIGHT))

    forward, backward = np.zeros((edges + 1, places)), np.zeros((edges + 1, places))
    forward[0, places // 2] = backward[edges, places // 2] = 1.0  # the recording's own ends stay where they are
    for edge in range(edges):
        for place in range(places):
            link, weight = links[edge, places - 1 - place :], forward[edge, place]
            for after in range(places):
                forward[edge + 1, after] += weight * link[after]
        forward[edge + 1] *= weights[edge]
        forward[edge + 1] /= forward[edge + 1].sum()
    posteriors = forward[1:]
    for edge in range(edges - 1, -1, -1):
        for place in range(places):
            link, total = links[edge + 1, places - 1 - place :], 0.0
            for after in range(places):
                total += link[after] * backward[edge + 1, after]
            posteriors[edge, place] *= total
            backward[edge, place] = total * weights[edge, place]
        posteriors[edge] /= posteriors[edge].sum()
        backward[edge] /= backward[edge].sum()
    return posteriors
