"""A stretch of audio reduced to a fixed number of columns: its waveform's outline and a wideband spectrogram."""

from typing import NamedTuple

import numpy as np

SAMPLE_RATE = 16_000
DYNAMIC_RANGE = 60
"""Decibels from the spectrogram's black to its white."""
COLOURS = ("#2a6fb0", "#2e9160", "#8a56b8", "#b8860b", "#c2407e", "#1b9aaa", "#666666")
"""For speakers in a figure, and for systems in a report."""

_WINDOW = np.hanning(128)  # short enough to show formants and bursts, not harmonics
_FFT_SIZE = 256


class Columns(NamedTuple):
    """Each column's lowest and highest sample (2, columns), and its spectrum in decibels (frequencies, columns)."""

    outline: np.ndarray
    spectrogram: np.ndarray

    @property
    def darkness(self) -> np.ndarray:
        """The spectrogram from 0 to 1. Silence stays white."""
        loudest = max(self.spectrogram.max(), -DYNAMIC_RANGE)
        return np.clip((self.spectrogram - loudest) / DYNAMIC_RANGE + 1, 0, 1)


def to_columns(samples: np.ndarray, count: int) -> Columns:
    """Summarise samples at `SAMPLE_RATE` in `count` columns of equal length."""
    starts = np.arange(count) * len(samples) // count
    outline = np.stack([np.minimum.reduceat(samples, starts), np.maximum.reduceat(samples, starts)])
    emphasised = np.pad(np.diff(samples, prepend=samples[0]), len(_WINDOW) // 2)
    centres = starts + len(samples) // (2 * count)
    frames = np.lib.stride_tricks.sliding_window_view(emphasised, len(_WINDOW))[centres]
    return Columns(outline, 20 * np.log10(np.abs(np.fft.rfft(frames * _WINDOW, _FFT_SIZE)).T + 1e-7))
