"""Candidate boundaries, and the 30 numbers that describe each one to the MLP.

Candidates are kept in cells of a few frames, with at most one in each. So every tensor's shape follows from the
audio's length alone, and a GPU never has to tell the host how many candidates it found.
"""

from collections.abc import Sequence

import torch
from torch import Tensor
from torch.nn import functional

from segnet.dsp.change import MelChange
from segnet.dsp.envelopes import PAPER_BANDS, BandEnvelopes
from segnet.dsp.frames import extend_edges, frame_count, length_mask, mask_padding, split_frames
from segnet.dsp.level import LevelEnvelopes
from segnet.dsp.module import BatchModule, WaveformModule
from segnet.dsp.sliding import sliding_max, sliding_mean
from segnet.dsp.spectral import Flatness, KLDistance, RateOfRise, SpectralEntropy, SpectralFlux, band_shares
from segnet.errors import SegnetError, suggest

INPUTS = 30
LONGEST_STRETCH = 250
"""In frames. A stretch to the next candidate ends here at the latest, so that it stays local."""


class CandidatePicker(BatchModule):
    """The local maxima of a contour (batch, frames) that exceed `threshold`, as (batch, 2, cells).

    Channel 0 is 1 where a cell holds a candidate. Channel 1 is how many frames after the cell's centre it lies, by a
    parabola through the peak. The choice of peaks has no gradient, but their positions have.

    Args:
        threshold: in the contour's units.
        cell: the frames in a cell. Two candidates are at least so far apart.
    """

    takes = "contour"

    def __init__(self, threshold: float = 0.0, cell: int = 4) -> None:
        super().__init__()
        self.threshold, self.cell = threshold, cell

    def forward(self, contour: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        counts = frame_count(lengths, self.cell)
        if contour.shape[-1] == 0:
            return contour.new_zeros(len(contour), 2, 0), counts
        extended = extend_edges(contour, lengths, 1, 1)
        rise, fall = contour - extended[:, :-2], contour - extended[:, 2:]
        highest = contour >= sliding_max(contour, lengths, self.cell - 1)
        peaks = highest & (rise > 0) & (contour > self.threshold) & length_mask(contour, lengths - 1)
        found, place = split_frames(peaks.to(contour.dtype), self.cell, self.cell).max(dim=-1)
        rise, fall = (split_frames(x, self.cell, self.cell).gather(-1, place[..., None])[..., 0] for x in (rise, fall))
        between = (rise - fall) / (2 * torch.where(found > 0, rise + fall, 1.0))
        return mask_padding(torch.stack([found, found * (place - self.cell // 2 + between)], dim=1), counts), counts


class CandidateFeatures(WaveformModule):
    """From waveforms to (batch, 2 + 30, cells): what `CandidatePicker` gives, then each candidate's inputs.

    The inputs are the 6 log envelopes and the whole waveform's; the rates of rise of those 7; the KL distance, the
    flatness, the entropy and its rate of rise; and 6 numbers each for the stretch before and the stretch after.

    Args:
        bands: the edges of the 6 bands, in hertz.
        cutoff: that of the envelopes' low-pass, in hertz.
        contour: candidates are its peaks: "kl", as in the paper, or "flux", which also sees a change of loudness.
        threshold: the least height of such a peak.
        rise: the radius of the rates of rise, in frames. Frames are 1 ms apart.
        stretch: its length in frames. It gives the bands' mean log envelopes less the candidate's own. With None it
            runs to the next candidate and gives the bands' mean shares, as in the paper.
        depth: the envelopes are floored so many decibels below the speech level.
        trainable: whether the band edges are parameters.
        mel: whether the 3 measures of `MelChange` replace the whole waveform's envelope, the entropy and its rise.
    """

    sample_rate, frame_hop, cell = 16_000, 16, 4
    hop = frame_hop * cell

    def __init__(
        self,
        bands: Sequence[Sequence[float]] = PAPER_BANDS,
        cutoff: float = 35.0,
        contour: str = "flux",
        threshold: float = 0.0,
        rise: int = 10,
        stretch: int | None = 44,
        depth: float = 60.0,
        trainable: bool = False,
        mel: bool = False,
    ) -> None:
        super().__init__()
        if contour not in ("kl", "flux"):
            raise SegnetError(f"contour={contour}: no such contour; {suggest(contour, ('kl', 'flux'))}")
        if len(bands) != len(PAPER_BANDS):
            raise SegnetError(f"bands: the MLP takes {len(PAPER_BANDS)} bands, not {len(bands)}")
        whole = (0, self.sample_rate / 2)
        self.envelopes = BandEnvelopes([*bands, whole], self.sample_rate, self.frame_hop, cutoff, trainable=trainable)
        self.level = LevelEnvelopes(self.sample_rate / self.frame_hop, depth=depth)
        self.kl, self.entropy, self.flatness = KLDistance(), SpectralEntropy(), Flatness()
        self.flux = SpectralFlux() if contour == "flux" else None
        self.rate_of_rise, self.picker = RateOfRise(rise), CandidatePicker(threshold, self.cell)
        self.stretch, self.change = stretch, MelChange(depth) if mel else None

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        if waveforms.shape[-1] == 0:
            return waveforms.new_zeros(len(waveforms), 2 + INPUTS, 0), lengths
        envelopes, frames = self.level(*self.envelopes(waveforms, lengths))
        envelopes = mask_padding(envelopes, frames, 1.0)
        bands, logs = envelopes[:, :-1], envelopes.log()
        kl = self.kl(bands, frames)[0]
        candidates, counts = self.picker(kl if self.flux is None else self.flux(bands, frames)[0], frames)
        centres = self.cell * torch.arange(candidates.shape[-1], device=logs.device)
        at = torch.minimum(centres + candidates[:, 1].round().long(), frames[:, None] - 1).clamp(min=0)

        flatness, _ = self.flatness(bands, frames, self.level.background(bands, frames))
        own, rises = _take(logs, at), _take(self.rate_of_rise(logs, frames)[0], at)
        if self.change is None:
            entropy = self.entropy(bands, frames)[0][:, None]
            others = torch.cat(
                [own[:, -1:], _take(entropy, at), _take(self.rate_of_rise(entropy, frames)[0], at)], dim=1
            )
        else:
            changes, steps = self.change(waveforms, lengths)
            others = _interpolate(changes, steps, at.to(logs.dtype) * self.frame_hop / MelChange.hop)
        measures = _take(torch.stack([(kl + 1e-6).log(), flatness], dim=1), at)
        inputs = [own[:, :-1], others[:, :1], rises, measures, others[:, 1:]]
        if self.stretch is None:
            inputs += _between_candidates(band_shares(bands), frames, at, candidates[:, 0] > 0)
        else:
            inputs += [side - own[:, :-1] for side in _either_side(logs[:, :-1], frames, at, self.stretch)]
        return mask_padding(torch.cat([candidates, *inputs], dim=1), counts), counts


def _take(x: Tensor, at: Tensor) -> Tensor:
    """Gather the frames `at` (batch, cells) from every channel of `x` (batch, channels, frames)."""
    return x.gather(-1, at[:, None].expand(-1, x.shape[1], -1))


def _interpolate(x: Tensor, lengths: Tensor, places: Tensor) -> Tensor:
    """Do as `_take` does, at `places` that lie between frames."""
    before = places.long()
    after = torch.minimum(before + 1, lengths[:, None] - 1).clamp(min=0)
    return torch.lerp(_take(x, before), _take(x, after), (places - before)[:, None])


def _either_side(x: Tensor, lengths: Tensor, at: Tensor, stretch: int) -> list[Tensor]:
    """Return the means of `x` over `stretch` frames before `at`, and after."""
    half = stretch // 2
    means = extend_edges(sliding_mean(x, lengths, half), lengths, half, half)
    return [_take(means, at), _take(means, at + 2 * half)]


def _between_candidates(x: Tensor, lengths: Tensor, at: Tensor, found: Tensor) -> list[Tensor]:
    """Return the means of `x` from `at` back to the previous candidate, and on to the next."""
    last = (lengths[:, None] - 1).clamp(min=0)
    previous = functional.pad(torch.where(found, at, 0).cummax(dim=-1).values[:, :-1], (1, 0))
    following = torch.where(found, at, last).flip(-1).cummin(dim=-1).values.flip(-1)
    following = torch.cat([following[:, 1:], last], dim=-1)
    previous, following = torch.maximum(previous, at - LONGEST_STRETCH), torch.minimum(following, at + LONGEST_STRETCH)
    totals = functional.pad(x.cumsum(dim=-1), (1, 0))
    return [
        (_take(totals, end + 1) - _take(totals, start)) / (end + 1 - start).clamp(min=1)[:, None]
        for start, end in ((previous, at), (at, following))
    ]
