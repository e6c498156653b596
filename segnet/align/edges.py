"""Stage 3: a second look at the edges of a known sequence of sounds, which weighs every placing and knows of durations.

The best path alone is fooled by one sharp peak, and will gladly give a phone its least duration. The median of an
edge's posterior is steadier, and falls between frames.

There are two rounds. The first looks far, in strides, and trusts durations more than scores: it spreads out a run of
sounds that the search squeezed together. The second looks near, at every frame.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from math import exp, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.align.graph import Unit
from segnet.align.series import Values, moving_sum, spans
from segnet.align.settings import SETTINGS
from segnet.align.trellis import Scores
from segnet.dsp.compiled import compiled, vectorised

LEAST_WEIGHT = -60.0
"""The log of the least weight of a placing, so that edges stay in order against any scores."""


@dataclass(frozen=True)
class Timing:
    """How long phones last, and how much the frames' scores count against that.

    A phone's duration is log-normal with deviation `spread`, about its share of the time by `lengths`, which are in
    any unit. A sound with no length, such as a pause, may last any time. `scale` is under 1 because neighbouring
    frames say much the same. The boundary score counts `sharpness` times as much as in the search, and an edge of a
    word also earns `between_words` (frames,). `caution` is taken from the log odds that an edge is right.
    """

    lengths: Mapping[str, float]
    spread: float
    scale: float
    between_words: NDArray[np.floating]
    sharpness: float = 1.0
    caution: float = 0.0


class Settled(NamedTuple):
    """The fractional frame at which each sound `starts`, and what that stage learned about the sounds and edges.

    `expected` is the log of the frames that each sound should last, or NaN. `spreads` has the frames by which each
    edge between two sounds is expected to be off.
    """

    starts: Values
    expected: Values
    spreads: Values


def settle_edges(
    scores: Scores,
    boundary: Scores,
    starts: NDArray[np.intp],
    columns: NDArray[np.int32],
    units: Sequence[Unit],
    timing: Timing,
    unbounded: Collection[int] = (),
) -> Settled:
    """Move `starts`, the first frame of each sound, to fractional ones. Each sound reads one of `columns`.

    The phones of the words whose numbers are `unbounded` may last any time, and are not made much shorter.
    """
    if len(starts) < 2:
        return Settled(starts.astype(np.float64), np.full(len(starts), np.nan), np.zeros(0))
    is_free = np.array([unit.word in unbounded for unit in units])
    lengths = np.array([timing.lengths.get(unit.label, np.nan) for unit in units])
    lengths[is_free] = np.nan
    words = np.array([unit.word for unit in units])
    at_edges = timing.sharpness * boundary, timing.between_words.astype(np.float32, copy=False)
    least = np.where(is_free, np.minimum(spans(starts, len(scores)), SETTINGS.kept_frames), 1)

    def around(starts: NDArray[np.intp], reach: int, stride: int) -> tuple[Values, Values, Values]:
        """Return the edges' scores at `reach` strides to each side, the links between them, and `expected`."""
        durations = spans(starts, len(scores))
        expected = _expected_logs(durations, lengths)
        links = _duration_weights(durations, least, expected, timing.spread, 2 * reach + 1, stride)
        frames = reach * stride + stride // 2
        fits = _edge_scores(scores, *at_edges, starts, columns, words[1:] != words[:-1], timing.scale, frames)
        return fits.reshape(len(fits), -1, stride).max(axis=2), links, expected

    fits, links, _ = around(starts, SETTINGS.rough_reach, SETTINGS.rough_stride)
    strides = _medians(_posteriors(_weights(SETTINGS.rough_weight * fits), links)) - SETTINGS.rough_reach
    starts = _moved(starts, SETTINGS.rough_stride * strides, len(scores))

    reach = SETTINGS.reach
    fits, links, expected = around(starts, reach, 1)
    moves = _medians(_posteriors(_weights(fits), links)) - reach
    soft_posteriors = _posteriors(_weights(SETTINGS.softness * fits), links)
    distances = np.abs(np.arange(-reach, reach + 1) - moves[:, None])

    settled = np.zeros(len(starts))
    settled[1:] = np.minimum(np.maximum(starts[1:] + moves, 0), len(scores) - 1)
    return Settled(settled, expected, (soft_posteriors * distances).sum(axis=1))


def _moved(starts: NDArray[np.intp], moves: Values, frames: int) -> NDArray[np.intp]:
    """Move each start but the first by whole frames. Rounding takes no sound's last frame."""
    numbers = np.arange(len(starts))
    spare_frames = starts - numbers + np.r_[0, np.rint(moves).astype(np.intp)]
    return numbers + np.minimum(np.maximum.accumulate(spare_frames), frames - len(starts))


def _expected_logs(durations: NDArray[np.intp], lengths: Values) -> Values:
    """Return the log of the frames that each sound should last, at the rate of those around it.

    That rate is drawn to the whole piece's, or a run of squeezed sounds would pass for fast speech.
    """
    has_length, radius = ~np.isnan(lengths), SETTINGS.pace_sounds // 2
    frames, own_lengths = has_length * durations, np.where(has_length, lengths, 0)
    share_of_all = SETTINGS.pace_prior / max(int(has_length.sum()), 1)
    frames_nearby = moving_sum(frames, radius) + share_of_all * frames.sum()
    lengths_nearby = moving_sum(own_lengths, radius) + share_of_all * own_lengths.sum()
    return np.log(lengths * frames_nearby / np.maximum(lengths_nearby, 1e-9))


def _weights(fits: Values) -> Values:
    against_best = fits - fits.max(axis=1, keepdims=True)
    return np.isfinite(fits) * np.exp(np.maximum(against_best, LEAST_WEIGHT))


def _medians(posteriors: Values) -> Values:
    """Return the fractional place of each row's median."""
    totals = posteriors.cumsum(axis=1)
    rows, middle = np.arange(len(totals)), (totals >= 0.5).argmax(axis=1)
    return middle + 0.5 - (totals[rows, middle] - 0.5) / posteriors[rows, middle]


@compiled
def _edge_scores(
    scores: Scores,
    boundary: Scores,
    between_words: Scores,
    starts: NDArray[np.intp],
    columns: NDArray[np.int32],
    ends_word: NDArray[np.bool_],
    scale: float,
    reach: int,
) -> Values:
    """Return the log score (edges, places) of each edge at each frame within `reach` of where it is."""
    fits = np.full((len(starts) - 1, 2 * reach + 1), -np.inf)
    for edge in range(len(fits)):
        first, total = starts[edge + 1] - reach, 0.0
        for frame in range(max(first, 1), min(first + 2 * reach + 1, len(scores))):
            lead = scale * (scores[frame, columns[edge]] - scores[frame, columns[edge + 1]])
            fits[edge, frame - first] = total + lead / 2 + boundary[frame] + ends_word[edge] * between_words[frame]
            total += lead
    return fits


@compiled
def _duration_weights(
    durations: NDArray[np.intp], least: NDArray[np.intp], expected: Values, spread: float, places: int, stride: int
) -> Values:
    """Return the weight (sounds, changes) of each sound's becoming longer by `1 - places` to `places - 1` strides."""
    links = np.zeros((len(durations), 2 * places - 1))
    for sound in range(len(durations)):
        spare_strides = max(durations[sound] - least[sound], 0) // stride
        for change in range(max(1 - places, -spare_strides), places):
            duration = durations[sound] + stride * change
            surprise = 0.0 if np.isnan(expected[sound]) else (log(duration) - expected[sound]) / spread
            links[sound, places - 1 + change] = exp(max(-0.5 * surprise**2, LEAST_WEIGHT))
    return links


@vectorised
def _posteriors(weights: Values, links: Values) -> Values:
    """Run forward and backward over the edges, whose `weights` (edges, places) are linked by durations."""
    edges, places = weights.shape
    forward, backward = np.zeros((edges + 1, places)), np.zeros((edges + 1, places))
    forward[0, places // 2] = backward[edges, places // 2] = 1.0  # the recording's own ends stay where they are
    for edge in range(edges):
        row = forward[edge + 1]
        for place in range(places):
            link, weight = links[edge, places - 1 - place :], forward[edge, place]
            for after in range(places):
                row[after] += weight * link[after]
        row *= weights[edge]
        row /= row.sum()
    posteriors = forward[1:]
    for edge in range(edges - 1, -1, -1):
        row = backward[edge + 1]
        for place in range(places):
            link, total = links[edge + 1, places - 1 - place :], 0.0
            for after in range(places):
                total += link[after] * row[after]
            posteriors[edge, place] *= total
            backward[edge, place] = total * weights[edge, place]
        posteriors[edge] /= posteriors[edge].sum()
        backward[edge] /= backward[edge].sum()
    return posteriors
