"""Syllables by wavelet shrinkage and fuzzy smoothing (Sheikhi and Mahmoodian)."""

from typing import Any

from torch import Tensor

from segnet.annotation import Seconds
from segnet.dsp.wavelet import WaveletShrinkage
from segnet.methods.framed import check_range
from segnet.methods.fuzzy import Fuzzy


class WaveletFuzzy(Fuzzy):
    """Syllables as `fuzzy` finds them, after wavelet shrinkage has weakened the loud voiceless consonants."""

    def __init__(
        self, *, wavelet: str, levels: int, shrinkage: float, shrinkage_window: Seconds, **shared: Any
    ) -> None:
        super().__init__(**shared)
        check_range(1, 6, levels=levels)
        check_range(0, 100, shrinkage=shrinkage)
        check_range(0.01, 60, shrinkage_window=shrinkage_window)
        window = round(shrinkage_window * self.sample_rate)
        self.shrinkage = WaveletShrinkage(wavelet, int(levels), shrinkage, window, self.trainable)
        self.context += shrinkage_window / 2

    def prepare(self, waveforms: Tensor, lengths: Tensor) -> Tensor:
        return self.shrinkage(waveforms, lengths)[0]
