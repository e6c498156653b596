"""Mixing channels down to one, without losing what a plain mean would lose."""

from collections.abc import Iterable, Iterator

import numpy as np

_SILENT_POWER = 1e-6  # relative to the strongest channel
_OPPOSED = -0.2  # correlation with the strongest channel
_FADE_FRAMES = 256


def mix_down(blocks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    """Turn blocks of shape (frames, channels) into their mean, less silent channels and with opposed ones inverted.

    Each block is judged on all the audio up to its end, so one pass is enough and the weights soon settle.
    """
    covariance: np.ndarray | float = 0.0
    previous = None
    for block in blocks:
        centred = block.T.astype(np.float64, order="C")
        centred -= centred.mean(axis=1, keepdims=True)
        covariance = centred @ centred.T + covariance
        weights = _weights(np.asarray(covariance))
        mono = block @ weights
        if previous is not None and not np.array_equal(weights, previous):
            head = block[:_FADE_FRAMES]
            mono[: len(head)] += np.linspace(1, 0, len(head), dtype=np.float32) * (head @ (previous - weights))
        previous = weights
        yield mono


def _weights(covariance: np.ndarray) -> np.ndarray:
    power = covariance.diagonal()
    strongest = power.argmax()
    live = power >= _SILENT_POWER * power[strongest]
    signs = np.where(covariance[strongest] < _OPPOSED * np.sqrt(power * power[strongest]), -1, 1) * live
    return (signs * signs[live.argmax()] / live.sum()).astype(np.float32)
