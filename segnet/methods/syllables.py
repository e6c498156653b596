"""What the syllable methods share: an energy contour, the pauses, and valleys as boundaries."""

from bisect import bisect_left
from itertools import pairwise

import numpy as np
from torch import Tensor

from segnet.annotation import Annotation, Interval, Point, PointTier, Seconds, Tier
from segnet.decode.hysteresis import grow, speech_tier
from segnet.decode.valleys import ValleyPicker
from segnet.dsp.filters import MedianFilter, PreEmphasis
from segnet.dsp.frames import frame_time, mask_padding
from segnet.dsp.noise import CLICK, FAINTEST, NoiseFloor, RunningPeak, Thresholds, amplitude
from segnet.dsp.short_time import ShortTimeEnergy, TeagerEnergy
from segnet.dsp.sliding import sliding_mean
from segnet.methods.base import Curves
from segnet.methods.framed import FramedMethod, check_range, decibels

TINY = 1e-18
"""Added to the energy, so that its root has a finite gradient in digital silence."""


class SyllableMethod(FramedMethod):
    """Syllables between the valleys of a smoothed contour of Teager energy. A subclass says how to `smooth` it.

    Pauses are found in the plain energy, which still has the voiceless sounds that begin and end a phrase.
    """

    tiers = ("syllables",)
    decoder_keys = (
        *("peak_radius", "depth", "both_sides", "descent", "min_syllable", "shift"),
        *("min_speech", "min_pause", "nuclei"),
    )

    def __init__(
        self,
        *,
        sample_rate: int,
        frame: Seconds,
        step: Seconds,
        emphasis: float,
        median: Seconds,
        exponent: float,
        peak_window: Seconds,
        noise_window: Seconds,
        pause_emphasis: float,
        pause_lag: int,
        pause_noise: float,
        pause_peak: float,
        speech_noise: float,
        min_speech: Seconds,
        min_pause: Seconds,
        peak_radius: Seconds,
        depth: float,
        both_sides: bool,
        descent: float,
        min_syllable: Seconds,
        shift: Seconds,
        nuclei: bool,
        trainable: bool,
    ) -> None:
        super().__init__(sample_rate, frame, step)
        check_range(0, 1, emphasis=emphasis, pause_emphasis=pause_emphasis, pause_peak=pause_peak, descent=descent)
        check_range(0, 1, median=median, peak_radius=peak_radius, min_syllable=min_syllable, shift=shift)
        check_range(0, 60, min_speech=min_speech, min_pause=min_pause, depth=depth)
        check_range(1, 1000, pause_noise=pause_noise, speech_noise=speech_noise)
        check_range(0.01, 60, peak_window=peak_window, noise_window=noise_window, exponent=exponent)
        check_range(1, self.width // 2, pause_lag=pause_lag)
        self.exponent, self.shift, self.nuclei, self.trainable = exponent, shift, nuclei, trainable
        self.min_speech, self.min_pause = min_speech, min_pause
        span, click = self.frames(peak_window), self.radius(CLICK)

        self.emphasis = PreEmphasis(emphasis, trainable) if emphasis or trainable else None
        self.teager = TeagerEnergy(self.width, self.hop)
        self.median = MedianFilter(self.radius(median))
        self.peak = RunningPeak(span, span, radius=0)
        self.picker = ValleyPicker(
            self.frames(peak_radius), depth, self.frames(min_syllable), both_sides, descent, span
        )

        self.energy = ShortTimeEnergy(self.width, self.hop, emphasis=pause_emphasis, lag=int(pause_lag))
        self.noise = NoiseFloor(self.frames(noise_window), self.frames(noise_window), click)
        terms = [(pause_noise, pause_peak), (speech_noise, 0.0)]
        self.thresholds = Thresholds(terms, peak=RunningPeak(span, span, click))
        self.context = (
            max(2.5 * peak_window, noise_window + peak_window) + min_speech + min_pause + 1.0
        )  # a second to settle in

    def prepare(self, waveforms: Tensor, lengths: Tensor) -> Tensor:
        """Change the waveforms (batch, samples) before their contour is taken."""
        return waveforms

    def smooth(self, contour: Tensor, lengths: Tensor) -> Tensor:
        """Turn the contour (batch, frames), whose local peak is 1, into the curve whose valleys are picked."""
        raise NotImplementedError

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        contour, counts = self._contour(self.prepare(waveforms, lengths), lengths)
        power, _ = self.energy(waveforms, lengths)
        level = amplitude(power)
        lower, upper = self.thresholds(level, counts, amplitude(self.noise(power, counts)[0]))[0].unbind(1)
        upper = upper.clamp(min=lower).clamp(min=FAINTEST)
        curves = {
            "energy": contour,
            "smoothed": self.smooth(contour, counts),
            "level": level,
            "lower": lower,
            "upper": upper,
        }
        return {name: mask_padding(curve, counts) for name, curve in curves.items()}, counts

    def _contour(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        if self.emphasis:
            waveforms, _ = self.emphasis(waveforms, lengths)
        energy, counts = self.median(*self.teager(waveforms, lengths))
        contour = (energy + TINY) ** self.exponent
        peak = sliding_mean(self.peak(contour, counts)[0], counts, self.peak.memory // 2)  # a step would be a valley
        return contour / peak.clamp(min=TINY**self.exponent), counts

    def decode(self, curves: Curves, duration: Seconds) -> Annotation:
        contour = curves["smoothed"]
        peaks = self.picker.nuclei(contour).tolist()
        times = [self._time(peak) for peak in peaks]
        syllables, nuclei = list[Interval](), list[Point]()
        for span in self._speech(curves, duration):
            if inside := peaks[bisect_left(times, span.start) : bisect_left(times, span.end)]:
                kept, boundaries = self.picker.split(contour, inside)
                edges = [span.start, *map(self._time, boundaries), span.end]
                syllables += (Interval(start, end, "syllable") for start, end in pairwise(edges) if end > start)
                nuclei += (Point(self._time(peak), "nucleus") for peak in kept)
        annotation = Annotation((Tier("syllables", syllables),), duration)
        return annotation.with_tier(PointTier("nuclei", tuple(nuclei))) if self.nuclei else annotation

    def _speech(self, curves: Curves, duration: Seconds) -> Tier:
        level, reach = curves["level"], self.picker.reach
        mask = grow(level > curves["upper"], level > curves["lower"], reach, reach)
        return speech_tier(mask, self.time, duration, self.min_speech, self.min_pause)

    def _time(self, frame: float) -> Seconds:
        return max(frame_time(frame, self.hop, self.sample_rate, self.shift), 0.0)

    def panels(self, curves: Curves) -> Curves:
        return {
            "energy: raw, smoothed": np.stack([curves["energy"], curves["smoothed"]]),
            "dB: level, lower threshold, upper threshold": decibels(curves["level"], curves["lower"], curves["upper"]),
        }
