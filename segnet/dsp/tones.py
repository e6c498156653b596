"""Steady pure tones, such as a telephone's ring and busy tones. No voice holds its pitch so exactly."""

import torch
from torch import Tensor
from torch.nn import functional

from segnet.dsp.frames import frame_count, mask_padding, split_frames
from segnet.dsp.support import full_precision

DECIMATION, WIDTH, HOP = 4, 512, 128
"""From 16 kHz, this gives windows of 128 ms that are 32 ms apart."""
LOWEST_BIN = 38
"""300 Hz. The hum of the mains, and most voices' own pitch, are lower."""
PEAK_BINS, LEAST_SHARE = 12, 0.98
"""So much of the power lies in so few bins: those of at most three tones."""
MOST_CHANGE = 4e-4
"""The cosine distance between the spectra of two frames in a row."""
SPREAD = 3
"""A tone begins up to so many frames before the first window that lies wholly in it."""


def steady_tones(waveforms: Tensor, lengths: Tensor, hop: int) -> Tensor:
    """Mark the frames (batch, frames), `hop` samples apart, of waveforms at 16 kHz that hold tones alone."""
    frames = frame_count(waveforms.shape[-1], hop)
    if waveforms.shape[-1] < DECIMATION * WIDTH:
        return waveforms.new_zeros(len(waveforms), frames, dtype=torch.bool)
    with torch.no_grad(), full_precision(waveforms):
        sizes = _unit_spectra(mask_padding(waveforms, lengths).float())
        is_steady = 1 - torch.linalg.vecdot(sizes[:, 1:], sizes[:, :-1]) < MOST_CHANGE
        is_middle = functional.pad(is_steady[:, 1:] & is_steady[:, :-1], (1, 1))
        if is_middle.is_cpu and not is_middle.any():  # as in nearly all speech
            return waveforms.new_zeros(len(waveforms), frames, dtype=torch.bool)
        is_middle &= sizes[..., LOWEST_BIN - 3 :].topk(PEAK_BINS).values.square().sum(dim=-1) > LEAST_SHARE
        is_tone = functional.max_pool1d(is_middle[:, None].float(), 2 * SPREAD + 1, 1, SPREAD)[:, 0] > 0
        step = DECIMATION * HOP
        nearest = (torch.arange(frames, device=waveforms.device) * hop + step // 2) // step
        return is_tone.index_select(1, nearest)


def _unit_spectra(waveforms: Tensor) -> Tensor:
    """Return magnitude spectra (batch, frames, bins) of length 1, without the three lowest bins."""
    slow = waveforms[:, ::DECIMATION].clone()
    for offset in range(1, DECIMATION):
        samples = waveforms[:, offset::DECIMATION]
        slow[:, : samples.shape[-1]] += samples
    windows = split_frames(functional.pad(slow, (0, 2 * HOP)), WIDTH, HOP)
    spectra = torch.fft.rfft(windows * torch.hann_window(WIDTH, device=slow.device))[..., 3:]
    powers = torch.addcmul(spectra.real.square(), spectra.imag, spectra.imag)
    return powers.div_(powers.sum(dim=-1, keepdim=True).clamp(min=1e-24)).sqrt_()
