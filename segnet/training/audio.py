"""Training audio: kept in memory while there is room, and streamed from disk beyond that."""

from dataclasses import replace

import numpy as np
import soxr
from numpy.typing import NDArray

from segnet.annotation import Seconds
from segnet.io import Recording, read_audio

SAMPLE_RATE = 16_000


class AudioStore:
    """Reads stretches of recordings. It keeps the first `capacity` seconds that it meets, in whole recordings."""

    def __init__(self, capacity: Seconds = 10 * 3600) -> None:
        self.room = capacity
        self.kept: dict[Recording, NDArray[np.float32]] = {}

    def read(self, recording: Recording, duration: Seconds, start: Seconds, end: Seconds) -> NDArray[np.float32]:
        """Return the samples between two times of a recording that lasts `duration`."""
        if recording not in self.kept:
            if duration > self.room:
                return read_audio(
                    replace(recording, start=recording.start + start, end=recording.start + end), SAMPLE_RATE
                )
            self.kept[recording] = read_audio(recording, SAMPLE_RATE)
            self.room -= duration
        return self.kept[recording][round(start * SAMPLE_RATE) : round(end * SAMPLE_RATE)]


def change_speed(samples: NDArray[np.float32], speed: float) -> NDArray[np.float32]:
    """Play samples faster or slower, which also moves their pitch and formants."""
    return samples if speed == 1 else soxr.resample(samples, SAMPLE_RATE * speed, SAMPLE_RATE, quality="MQ")
