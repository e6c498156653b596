"""How far other likely alignments of the same sounds put each edge.

An edge that is 100 ms off seldom looks wrong where it is: a whole run of sounds has slipped. The sum over all paths,
with the scores weakened, sees such a second alignment however far away it lies.
"""

import numpy as np
from numpy.typing import NDArray

from segnet.align.evidence import COARSE_STEP
from segnet.align.paths import Path
from segnet.align.series import Values
from segnet.align.settings import SETTINGS
from segnet.dsp.compiled import vectorised

BAND = 24
"""At each frame, the sounds that are so near to the best path's are counted."""


def disagreement(path: Path, starts: Values) -> Values:
    """Return the seconds by which each edge between two sounds is expected to differ from `starts` in another path."""
    evidence = path.evidence
    factor = max(round(COARSE_STEP / evidence.step), 1)
    firsts = np.arange(0, len(evidence), factor)
    scores = np.add.reduceat(evidence.read(), firsts, dtype=np.float32)
    likelihoods = np.exp(np.maximum(SETTINGS.weakening * scores, -30, dtype=np.float64))
    edges = np.maximum.reduceat(evidence.boundary, firsts)
    entries = np.exp((SETTINGS.edge_weakening * edges).clip(-30, 30), dtype=np.float64)

    # A gap may be left out, and a pause that the best path did not take may come between any two words.
    columns: list[int] = []
    is_optional, first_states, own_states = [], [], []
    pause, last_word = evidence.topology.pause[-1].column, -1
    for unit, column in zip(path.units, path.columns[path.starts + path.frames // 2].tolist(), strict=True):
        first_states.append(len(columns))
        if unit.label and last_word not in (-1, unit.word):
            columns.append(pause)
            is_optional.append(True)
        own_states.append(len(columns))
        columns.append(column)
        is_optional.append(not unit.label)
        last_word = unit.word
    states = np.array(own_states)[np.searchsorted(starts, firsts + (factor - 1) / 2, side="right") - 1]
    pause_weight = float(np.exp(-SETTINGS.edge_weakening * evidence.topology.pause_cost))
    shares = _shares(likelihoods, entries, np.array(columns), np.array(is_optional), pause_weight, states)

    # Where such a pause may come, the end of one word and the start of the next both count.
    frames_off = _frames_on_other_side(shares, states, len(columns))
    return np.maximum(frames_off[first_states[1:]], frames_off[own_states[1:]]) * factor * evidence.step


@vectorised
def _shares(
    likelihoods: Values,
    entries: Values,
    columns: NDArray[np.intp],
    is_optional: NDArray[np.bool_],
    pause_weight: float,
    centres: NDArray[np.intp],
) -> Values:
    """Return the posterior (frames, band) of the states around each frame's centre, by forward-backward."""
    frames, count = len(likelihoods), len(columns)
    shares = np.zeros((frames, 2 * BAND + 1))
    weights = np.where(is_optional, pause_weight, 1.0)
    before, now = np.zeros(count + 4), np.zeros(count + 4)  # state n is at n + 2
    before[1] = 1.0
    for frame in range(frames):
        low, high = max(centres[frame] - BAND, 0), min(centres[frame] + BAND + 1, count)
        for state in range(low, high):
            arriving = before[state + 1] + (before[state] if state and is_optional[state - 1] else 0.0)
            total = before[state + 2] + entries[frame] * weights[state] * arriving + 1e-100
            now[state + 2] = total * likelihoods[frame, columns[state]]
        before[max(low - BAND, 0) : high + 2] = 0.0
        before[low + 2 : high + 2] = now[low + 2 : high + 2] / now[low + 2 : high + 2].sum()
        shares[frame, low - centres[frame] + BAND : high - centres[frame] + BAND] = before[low + 2 : high + 2]

    after, now = np.zeros(count + 2), np.zeros(count + 2)
    for frame in range(frames - 1, -1, -1):
        low, high = max(centres[frame] - BAND, 0), min(centres[frame] + BAND + 1, count)
        for state in range(low, high):
            if frame == frames - 1:
                total = 1.0 if state == count - 1 or (state == count - 2 and is_optional[count - 1]) else 0.0
            else:
                leaving = after[state + 1] * weights[min(state + 1, count - 1)]
                if state + 2 < count and is_optional[state + 1]:
                    leaving += after[state + 2] * weights[state + 2]
                total = after[state] + entries[frame + 1] * leaving
            now[state] = total + 1e-100
        scale = now[low:high].sum()
        after[low : high + BAND] = 0.0
        for state in range(low, high):
            shares[frame, state - centres[frame] + BAND] *= now[state] / scale
            after[state] = now[state] / scale * likelihoods[frame, columns[state]]
        shares[frame] /= max(shares[frame].sum(), 1e-300)
    return shares


@vectorised
def _frames_on_other_side(shares: Values, centres: NDArray[np.intp], count: int) -> Values:
    """Return, for the start of each state, the expected frames that lie on its other side than on the best path."""
    frames_off = np.zeros(count)
    for frame in range(len(shares)):
        earlier = 0.0
        for place in range(2 * BAND + 1):
            state = centres[frame] - BAND + place
            if 0 <= state < count:
                frames_off[state] += earlier if place <= BAND else 1 - earlier
            earlier += shares[frame, place]
    return np.maximum(frames_off, 0.0)
