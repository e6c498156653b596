"""The candidates of Lin and Wang, with no perceptron to judge them."""

from torch import Tensor

from segnet.dsp.envelopes import BandEnvelopes
from segnet.dsp.spectral import KLDistance
from segnet.methods.change_peaks import ChangePeaks
from segnet.methods.framed import check_range


class KLPeaks(ChangePeaks):
    """Phones with no training, at the peaks of the KL distance between band envelopes."""

    def __init__(self, *, cutoff: float, **keys: float) -> None:
        check_range(2, 250, cutoff=cutoff)
        super().__init__(KLDistance, 0.008, 0.001, **keys)
        self.envelopes = BandEnvelopes(hop=self.hop, cutoff=cutoff)

    def magnitudes(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        return self.envelopes(waveforms, lengths)
