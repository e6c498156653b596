"""Silence, voiced and unvoiced speech from short-time energy and the zero-crossing rate."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.dsp.frames import frame_count
from segnet.dsp.fused import crossings_and_energies
from segnet.dsp.noise import FAINTEST, amplitude
from segnet.dsp.short_time import ShortTimeEnergy, ZeroCrossingRate, measure_frames
from segnet.dsp.sliding import sliding_mean
from segnet.dsp.support import suits_compiled
from segnet.errors import SegnetError
from segnet.methods.base import Curves
from segnet.methods.framed import check_range
from segnet.methods.speech import SpeechMethod

VOICING = ("", "voiced", "unvoiced")
LEAST_QUIET: Seconds = 0.1
"""The threshold is estimated from no less than this."""


class EnergyZcr(SpeechMethod):
    """Speech where the energy stands out from the noise, voiced or not by its zero crossings.

    The energy is taken behind each of some pre-emphases, and a frame is judged by the one that shows it most clearly.
    In very quiet 16-bit audio the weakest sounds are rounded to zero, so the edges move inwards.
    """

    tiers = ("speech", "voicing")
    decoder_keys = (*SpeechMethod.decoder_keys, "unvoiced_crossings", "crossings_range")

    def __init__(
        self,
        *,
        energy: str,
        emphasis: float,
        emphasis_lags: list[int],
        unvoiced_crossings: float | None,
        voicing_smoothing: Seconds,
        crossings_range: Sequence[float] = (2000, 3000),
        **shared: Any,
    ) -> None:
        super().__init__(**shared)
        check_range(0, 1, emphasis=emphasis, voicing_smoothing=voicing_smoothing)
        check_range(0, self.sample_rate, unvoiced_crossings=0 if unvoiced_crossings is None else unvoiced_crossings)
        match crossings_range:
            case [int() | float() as least, int() | float() as most] if 0 <= least <= most:
                self.crossings_range = least, most
            case _:
                raise SegnetError(
                    f"method.crossings_range={crossings_range}: not usable; give one such as [2000, 3000]"
                )
        if not isinstance(emphasis_lags, list | tuple) or not emphasis_lags:
            raise SegnetError(f"method.emphasis_lags={emphasis_lags}: not usable; give a list such as [1, 6]")
        for lag in emphasis_lags:
            check_range(1, self.width // 2, emphasis_lags=lag)
        self.energies = nn.ModuleList(
            ShortTimeEnergy(self.width, self.hop, energy, emphasis, int(lag)) for lag in emphasis_lags
        )
        self.crossings = ZeroCrossingRate(self.width, self.hop)
        self.unvoiced_crossings, self.voicing_smoothing = unvoiced_crossings, self.radius(voicing_smoothing)
        self.context += voicing_smoothing + shared["noise_window"]

    def measure(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        first, *_ = energies = cast(list[ShortTimeEnergy], list(self.energies))
        if first.kind == "square" and suits_compiled(waveforms):
            samples, lags = waveforms.detach().contiguous().numpy(), np.array([each.lag for each in energies])
            emphasis, lags = samples.dtype.type(first.emphasis), lags * bool(first.emphasis)
            measures = crossings_and_energies(samples, lengths.numpy(), self.width, self.hop, emphasis, lags)
            return torch.from_numpy(measures), frame_count(lengths, self.hop)
        return measure_frames(waveforms, lengths, self.width, self.hop, self._measure_frames)

    def _measure_frames(self, frames: Tensor) -> Tensor:
        parts: list[Any] = [self.crossings, *self.energies]
        return torch.stack([part.measure(frames) for part in parts], dim=1)

    def judge(self, measures: Tensor, lengths: Tensor) -> dict[str, Tensor]:
        crossings, powers = measures[:, 0] * self.sample_rate, measures[:, 1:]
        views = self.levels(amplitude(powers), lengths, amplitude(self.noise(powers, lengths)[0]), FAINTEST)
        clearest = (views["level"] / views["upper"].clamp(min=FAINTEST)).max(1, keepdim=True).indices
        curves = {name: curve.gather(1, clearest)[:, 0] for name, curve in views.items()}
        # The noise's own crossings stay out of the mean.
        heard = (curves["level"] > curves["lower"]).to(crossings.dtype)
        means = sliding_mean(torch.stack([crossings * heard, heard], 1), lengths, self.voicing_smoothing)
        total, share = means.unbind(1)
        return curves | {"crossings": torch.where(share > 0, total / share.clamp(min=1e-6), crossings)}

    def decode(self, curves: Curves, duration: Seconds) -> Annotation:
        annotation = super().decode(curves, duration)
        return annotation.with_tier(self._voicing(curves, annotation["speech"]))

    def crossing_threshold(self, curves: Curves) -> NDArray[np.float64]:
        """Return for each frame the zero crossings a second above which it is unvoiced.

        Unless `unvoiced_crossings` fixes it, it is Rabiner and Sambur's: two standard deviations over the mean of the
        quiet frames, kept within `crossings_range`. Those frames are taken within the noise window to either side.
        """
        crossings = curves["crossings"].astype(np.float64)
        if self.unvoiced_crossings is not None:
            return np.full_like(crossings, self.unvoiced_crossings)
        quiet = (curves["level"] <= curves["lower"]) & (curves["level"] > FAINTEST)
        radius = self.noise.memory
        totals = np.zeros((3, len(crossings) + 2 * radius + 1))
        totals[:, radius + 1 :][:, : len(crossings)] = quiet, quiet * crossings, quiet * crossings**2
        totals = totals.cumsum(axis=1)
        count, *sums = totals[:, 2 * radius + 1 :] - totals[:, : len(crossings)]
        mean, square = sums / np.maximum(count, 1)
        estimate = mean + 2 * np.sqrt(np.maximum(square - mean**2, 0))
        return np.where(count >= self.frames(LEAST_QUIET), estimate, np.inf).clip(*self.crossings_range)

    def _voicing(self, curves: Curves, speech: Tier) -> Tier:
        kinds = (curves["level"] > curves["lower"]) * (1 + (curves["crossings"] > self.crossing_threshold(curves)))
        changes = np.flatnonzero(kinds[1:] != kinds[:-1]) + 1
        times, edges = self.time(changes - 0.5), np.array(speech.edges)
        cuts = np.sort(np.concatenate([times, edges]))
        labels = kinds[np.append(0, changes)[times.searchsorted(cuts[:-1], "right")]]
        (kept,) = (labels * (edges.searchsorted(cuts[:-1], "right") % 2) * (cuts[1:] > cuts[:-1])).nonzero()
        names = map(VOICING.__getitem__, labels[kept].tolist())
        return Tier("voicing", map(Interval, cuts[kept].tolist(), cuts[kept + 1].tolist(), names))

    def panels(self, curves: Curves) -> Curves:
        crossings = np.stack([curves["crossings"], self.crossing_threshold(curves)])
        return super().panels(curves) | {"zero crossings a second, threshold": crossings}
