"""The baseline for phone boundaries, close to the spectral transition measure of Dusan and Rabiner."""

from torch import Tensor

from segnet.annotation import Seconds
from segnet.dsp.mel import MelPower
from segnet.dsp.spectral import SpectralFlux
from segnet.methods.change_peaks import ChangePeaks
from segnet.methods.framed import check_range


class FluxPeaks(ChangePeaks):
    """Phones with no training, at the peaks of the change in log mel magnitudes."""

    def __init__(self, *, bands: int, window: Seconds, **keys: float) -> None:
        check_range(1, 40, bands=bands)
        check_range(0.01, 0.1, window=window)
        super().__init__(SpectralFlux, window, 0.005, **keys)
        self.mel = MelPower(bands, self.width, self.hop)

    def magnitudes(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        powers, counts = self.mel(waveforms, lengths)
        return (powers + 1e-20).sqrt(), counts
