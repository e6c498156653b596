"""The best path through a small, fully connected set of states."""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from segnet.dsp.compiled import compiled
from segnet.dsp.frames import mask_padding


def viterbi(scores: Tensor, transitions: Tensor, lengths: Tensor | None = None) -> Tensor:
    """Return the best paths (batch, frames) for log scores (batch, states, frames), on any device.

    `transitions[i, j]` is the log score of going from state `i` to state `j`. `lengths` has each item's number of
    frames, and by default no item is padded. A path is 0 in the padding.
    """
    batch, states, frames = scores.shape
    if frames == 0:
        return scores.new_zeros(batch, 0, dtype=torch.long)
    lengths = torch.full((batch,), frames, device=scores.device) if lengths is None else lengths
    stay = torch.arange(states, device=scores.device)
    best, sources = scores[..., 0], []
    for frame in range(1, frames):
        reached, source = (best[:, :, None] + transitions).max(dim=1)
        inside = (frame < lengths)[:, None]
        best = torch.where(inside, reached + scores[..., frame], best)
        sources.append(torch.where(inside, source, stay))
    path = [best.argmax(dim=1, keepdim=True)]
    for source in reversed(sources):
        path.append(source.gather(1, path[-1]))
    return mask_padding(torch.cat(path[::-1], dim=1), lengths, 0)


@compiled
def best_path(scores: NDArray[np.float64], transitions: NDArray[np.float64]) -> NDArray[np.int64]:
    """Do as `viterbi` does for one item's scores (states, frames), compiled for the CPU."""
    states, frames = scores.shape
    path = np.zeros(frames, np.int64)
    if frames == 0:
        return path
    sources = np.zeros((frames, states), np.int32)
    best, reached = scores[:, 0].copy(), np.empty(states)
    for frame in range(1, frames):
        for state in range(states):
            source = 0
            for other in range(1, states):
                if best[other] + transitions[other, state] > best[source] + transitions[source, state]:
                    source = other
            sources[frame, state] = source
            reached[state] = best[source] + transitions[source, state] + scores[state, frame]
        best, reached = reached, best
    path[-1] = best.argmax()
    for frame in range(frames - 1, 0, -1):
        path[frame - 1] = sources[frame, path[frame]]
    return path
