"""Yang and others' sub-band spectral density, with the noise spectrum tracked through the pauses."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from segnet.dsp.compiled import compiled
from segnet.dsp.frames import mask_padding
from segnet.dsp.module import BatchModule
from segnet.dsp.short_time import SILENCE
from segnet.dsp.support import host_operator, suits_host

MARGIN = 1.5
"""A frame needs so many times the noise's power to have a density. What subtraction leaves of less is chance."""


class Tracking(NamedTuple):
    """Where the recursion stands, for each item of a batch."""

    noise: Tensor  # (batch, bins); all zero until the first estimate
    pause: Tensor  # (batch, bins): the summed spectra of the pause so far
    frames: Tensor  # (batch,): the frames in that sum
    densities: Tensor  # (batch, smoothing): the latest results
    medians: Tensor  # (batch, smoothing): their latest medians


class SpectralDensity(BatchModule):
    """The largest mean density of some bands, (batch, frames), in one-sided power spectra (batch, bins, frames).

    The noise is subtracted first, and the result is 1 for a flat spectrum. A band is a range of bins, (first, one past
    the last). The first `pause` frames are taken for noise, and give 0. After that, whenever the result's median and
    then mean over `smoothing` frames stays under `threshold` for `pause` frames, the noise becomes the share `keep`
    of itself and the rest of their mean. Digital silence is passed over. That decision has no gradient.

    Args:
        bands: the ranges of bins.
        pause: the frames that make one estimate of the noise.
        keep: the share of the old estimate that stays in the new one.
        smoothing: the width in frames of the median and of the mean.
        threshold: the smoothed density under which a frame is noise.
    """

    takes = "bands"

    def __init__(
        self,
        bands: Sequence[tuple[int, int]] = ((1, 3), (3, 5)),
        pause: int = 10,
        keep: float = 0.3,
        smoothing: int = 5,
        threshold: float = 2.0,
    ) -> None:
        super().__init__()
        self.bands, self.pause, self.keep, self.smoothing, self.threshold = bands, pause, keep, smoothing, threshold

    def forward(self, power: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        return self.resume(power, lengths, None)[0], lengths

    def resume(self, power: Tensor, lengths: Tensor, state: Tracking | None) -> tuple[Tensor, Tracking]:
        """Go on from `state`, or start afresh from None. Return the densities and the state after them."""
        power = mask_padding(power, lengths).mT
        if state is None:
            bins, recent = power.shape[-1:], (self.smoothing,)
            state = Tracking(*(power.new_zeros(len(power), *shape) for shape in (bins, bins, (), recent, recent)))
        if suits_host(power):
            edges = [int(edge) for band in self.bands for edge in band]
            found, *after = _track_on_host(power, list(state), edges, self.pause, self.keep, self.threshold)
            return found, Tracking(*after)
        densities = [power.new_zeros(len(power))]
        for spectrum in power.unbind(1):
            density, state = self._step(spectrum, state)
            densities.append(density)
        return torch.stack(densities, dim=-1)[:, 1:], state

    def _step(self, spectrum: Tensor, state: Tracking) -> tuple[Tensor, Tracking]:
        started, heard = state.noise.sum(-1) > 0, spectrum.sum(-1) > SILENCE
        clean = (spectrum - state.noise).relu()
        mean = (clean.sum(-1) - (clean[:, 0] + clean[:, -1]) / 2) / (clean.shape[-1] - 1)  # of the two-sided spectrum
        top = torch.stack([clean[:, first:end].mean(-1) for first, end in self.bands]).amax(0)
        density = torch.where(
            started & heard & (spectrum.sum(-1) > MARGIN * state.noise.sum(-1)), top / (mean + SILENCE**2), 0.0
        )

        densities = torch.cat([state.densities[:, 1:], density.detach()[:, None]], dim=-1)
        medians = torch.cat([state.medians[:, 1:], densities.median(-1, keepdim=True).values], dim=-1)
        quiet = heard & (medians.mean(-1) <= self.threshold)
        pause, count = (state.pause + spectrum) * quiet[:, None], (state.frames + 1) * quiet
        due = (count == self.pause)[:, None]
        keep = started[:, None].to(spectrum.dtype) * self.keep
        noise = torch.where(due, keep * state.noise + (1 - keep) * pause / self.pause, state.noise)
        return density, Tracking(noise, pause * ~due, count * ~due[:, 0], densities, medians)


def _run_compiled(
    power: Tensor, state: list[Tensor], bands: list[int], pause: int, keep: float, threshold: float
) -> list[Tensor]:
    arrays = [part.numpy(force=True).copy() for part in state]
    spectra, ranges = power.contiguous().numpy(force=True), np.reshape(bands, (-1, 2))
    found = _track(spectra, ranges, pause, keep, threshold, *arrays)
    return [torch.from_numpy(array).to(power.device) for array in (found, *arrays)]


_track_on_host = host_operator(
    "noise_tracking",
    _run_compiled,
    lambda power, state, *_: [power.new_empty(power.shape[:2]), *map(torch.empty_like, state)],
)


@compiled
def _track(
    power: NDArray,
    bands: NDArray,
    pause_frames: int,
    keep: float,
    threshold: float,
    noise: NDArray,
    pause: NDArray,
    count: NDArray,
    densities: NDArray,
    medians: NDArray,
) -> NDArray:
    """Do `SpectralDensity._step` for every frame of `power` (batch, frames, bins), changing the state in place."""
    found = np.zeros(power.shape[:2], dtype=power.dtype)
    for item, frame in np.ndindex(found.shape):
        spectrum = power[item, frame]
        started, heard = noise[item].sum() > 0, spectrum.sum() > SILENCE
        if started and heard and spectrum.sum() > MARGIN * noise[item].sum():
            clean = np.maximum(spectrum - noise[item], 0)
            mean = (clean.sum() - (clean[0] + clean[-1]) / 2) / (len(clean) - 1)
            for first, end in bands:
                found[item, frame] = max(found[item, frame], clean[first:end].mean() / (mean + SILENCE**2))

        densities[item, :-1], densities[item, -1] = densities[item, 1:], found[item, frame]
        medians[item, :-1], medians[item, -1] = medians[item, 1:], np.median(densities[item])
        quiet = heard and medians[item].mean() <= threshold
        pause[item] += spectrum
        count[item] += 1
        if quiet and count[item] == pause_frames:
            share = keep if started else 0.0
            noise[item] = share * noise[item] + (1 - share) * pause[item] / pause_frames
        if not quiet or count[item] == pause_frames:
            pause[item], count[item] = 0, 0
    return found
