"""What the TCN hears."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from segnet.dsp.envelopes import PAPER_BANDS, BandEnvelopes
from segnet.dsp.frames import mask_padding, remove_offset
from segnet.dsp.mel import LocalLogNorm, MelPower
from segnet.dsp.spectral import Flatness, KLDistance, SpectralEntropy, SpectralFlux
from segnet.dsp.support import full_precision
from segnet.errors import SegnetError, suggest

MEASURES = {"entropy": SpectralEntropy, "kl": KLDistance, "flux": SpectralFlux, "flatness": Flatness}
FEATURES = ("envelopes", *MEASURES)


class FrontEnd(nn.Module):
    """Two locally normalised log-mel spectrograms: one sharp in time, and one that resolves a voice's harmonics.

    The second has a frame for every `stride` of the first. `features` adds any of `FEATURES` to the first.
    """

    sample_rate, hop, radius = 16_000, 80, 240
    fine_bands, coarse_size, cepstrum_size = 48, 64, 14

    def __init__(self, features: Sequence[str], stride: int) -> None:
        super().__init__()
        for name in features:
            if name not in FEATURES:
                raise SegnetError(f"features: there is no '{name}'; {suggest(name, FEATURES)}")
        self.fine, self.fine_norm = MelPower(self.fine_bands, 256, self.hop), LocalLogNorm(self.radius, sustain=4)
        self.coarse = MelPower(self.coarse_size, 640, self.hop * stride, high=2400.0)
        self.coarse_norm = LocalLogNorm(self.radius // stride, sustain=1)
        self.envelopes = BandEnvelopes(hop=self.hop, cutoff=None) if features else None
        self.with_envelopes = "envelopes" in features
        self.measures = nn.ModuleList(measure() for name, measure in MEASURES.items() if name in features)
        self.fine_size = self.fine_bands + len(PAPER_BANDS) * self.with_envelopes + len(self.measures)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """Return the fine and the coarse features (batch, size, frames), and each item's count of fine frames."""
        waveforms = remove_offset(waveforms, lengths)
        fine, counts = self.fine_norm(*self.fine.transform(waveforms, lengths))
        coarse, _ = self.coarse_norm(*self.coarse.transform(waveforms, lengths))
        if self.envelopes is not None:
            logs, _ = self.fine_norm(self.envelopes(waveforms, lengths)[0].square(), counts)
            levelled = torch.exp(2 * logs)
            extra = [measure(levelled, counts)[0][:, None] for measure in self.measures]
            fine = mask_padding(torch.cat([fine, *[logs] * self.with_envelopes, *extra], dim=1), counts)
        return fine, coarse, counts

    def cepstra(self, fine: Tensor) -> Tensor:
        """Return the cepstra (batch, size, frames) of the fine features."""
        bands = torch.arange(self.fine_bands, device=fine.device) + 0.5
        orders = torch.arange(self.cepstrum_size, device=fine.device)[:, None]
        cosines = torch.cos(torch.pi / self.fine_bands * orders * bands) / self.fine_bands**0.5
        with full_precision(fine):
            return cosines.to(fine.dtype) @ fine[:, : self.fine_bands]
