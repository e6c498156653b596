"""What the methods that find speech alone share: the rules of duration, the endpoints, and live use."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from segnet.annotation import Annotation, Point, PointTier, Seconds, Tier
from segnet.decode.hysteresis import Mask, grow, speech_tier
from segnet.decode.splitting import check_max_speech, dips, split_at_pauses
from segnet.dsp.frames import mask_padding
from segnet.dsp.noise import CLICK, NoiseFloor, RunningPeak, Thresholds
from segnet.dsp.sliding import sliding_mean
from segnet.methods.base import Curves
from segnet.methods.framed import FramedMethod, check_range, decibels


class SpeechDetector(FramedMethod):
    """A method that marks frames as speech, and applies rules of duration to them. It can run on a live stream.

    Pauses under `min_pause` are filled, speech under `min_speech` is dropped, `padding` is added to each side, and
    speech over `max_speech` is split. `endpoints` adds a point tier with the first start and the last end.
    """

    decoder_keys: tuple[str, ...] = ("reach", "min_speech", "min_pause", "padding", "max_speech", "endpoints")
    delay: Seconds
    """How much audio must follow an instant, at most, before the decision on it is final."""

    def __init__(
        self,
        sample_rate: int,
        frame: Seconds,
        step: Seconds,
        min_speech: Seconds,
        min_pause: Seconds,
        padding: Seconds,
        max_speech: Seconds | None,
        endpoints: bool,
    ) -> None:
        super().__init__(sample_rate, frame, step)
        check_range(0, 60, min_speech=min_speech, min_pause=min_pause, padding=padding)
        self.min_speech, self.min_pause, self.padding, self.endpoints = min_speech, min_pause, padding, endpoints
        self.max_speech = check_max_speech(max_speech)

    def mask(self, curves: Curves) -> Mask:
        """Mark the frames of speech, before the rules of duration."""
        raise NotImplementedError

    def strength(self, curves: Curves) -> NDArray[np.floating]:
        """Return a curve on a logarithmic scale that is lowest in pauses."""
        raise NotImplementedError

    def speech(self, curves: Curves, duration: Seconds) -> Tier:
        """Find the `speech` tier, before any of it is split."""
        return speech_tier(self.mask(curves), self.time, duration, self.min_speech, self.min_pause, self.padding)

    def decode(self, curves: Curves, duration: Seconds) -> Annotation:
        pauses = (dips(self.strength(curves), self.time),) if self.max_speech else ()
        return Annotation((self.speech(curves, duration), *pauses), duration)

    def finish(self, annotation: Annotation) -> Annotation:
        annotation = split_at_pauses(annotation, self.max_speech)
        if not self.endpoints:
            return annotation
        speech = annotation["speech"]
        points = (Point(speech[0].start, "start"), Point(speech[-1].end, "end")) if speech else ()
        return annotation.with_tier(PointTier("endpoints", points))


class SpeechMethod(SpeechDetector):
    """A detector by thresholds, in three steps, which a live stream can also take piece by piece.

    `measure` reads one frame of audio at a time, `tracker` may carry a state from frame to frame, and `judge` looks
    a bounded way back and on. Its curves include `level`, and the `lower` and `upper` thresholds:
    speech is where the level passes the upper one, and up to `reach` seconds around that while it stays over the lower.
    """

    def __init__(
        self,
        *,
        sample_rate: int,
        frame: Seconds,
        step: Seconds,
        smoothing: Seconds,
        noise_window: Seconds,
        noise_smoothing: Seconds,
        peak_window: Seconds,
        lookahead: Seconds,
        lower_noise: float,
        lower_peak: float,
        upper_noise: float,
        upper_peak: float,
        limit: float,
        reach: Seconds,
        min_speech: Seconds,
        min_pause: Seconds,
        padding: Seconds,
        endpoints: bool,
        max_speech: Seconds | None = None,
    ) -> None:
        super().__init__(sample_rate, frame, step, min_speech, min_pause, padding, max_speech, endpoints)
        check_range(
            0, 1, smoothing=smoothing, noise_smoothing=noise_smoothing, lower_peak=lower_peak, upper_peak=upper_peak
        )
        check_range(0, 60, noise_window=noise_window, peak_window=peak_window, lookahead=lookahead, reach=reach)
        check_range(1, 1000, lower_noise=lower_noise, upper_noise=upper_noise, limit=limit)
        self.smoothing = self.radius(smoothing)
        self.reach = self.frames(min(reach, lookahead)), self.frames(reach)
        self.noise = NoiseFloor(self.frames(noise_window), self.frames(lookahead), self.radius(noise_smoothing))
        peak = RunningPeak(self.frames(peak_window), self.frames(min(peak_window, lookahead)), self.radius(CLICK))
        self.thresholds = Thresholds([(lower_noise, lower_peak), (upper_noise, upper_peak)], limit, peak)

        filters = self.time(self.noise.radius + self.smoothing + peak.radius + 3) + frame
        rules = min_speech + min_pause + 2 * padding
        windows = max(noise_window, peak_window)
        self.delay = filters + min(windows, lookahead) + min(reach, lookahead) + rules
        self.context = filters + windows + reach + rules

    def measure(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        """Turn waveforms (batch, samples) into measures (batch, channels, frames)."""
        raise NotImplementedError

    def tracker(self) -> Callable[[Tensor, Tensor], Tensor]:
        """Start a recursion over measures and their lengths. Each call goes on where the one before stopped."""
        return lambda measures, lengths: measures

    def judge(self, measures: Tensor, lengths: Tensor) -> dict[str, Tensor]:
        """Turn tracked measures into curves."""
        raise NotImplementedError

    def levels(self, feature: Tensor, lengths: Tensor, noise: Tensor | float, least: float) -> dict[str, Tensor]:
        """Smooth an amplitude (batch, ..., frames), and set its `Thresholds`. The upper is at least `least`."""
        level = sliding_mean(feature, lengths, self.smoothing) if self.smoothing else mask_padding(feature, lengths)
        lower, upper = self.thresholds(level, lengths, noise)[0].unbind(1)
        return {"level": level, "lower": lower, "upper": mask_padding(upper.clamp(min=least), lengths)}

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        measures, lengths = self.measure(waveforms, lengths)
        return self.judge(self.tracker()(measures, lengths), lengths), lengths

    def mask(self, curves: Curves) -> Mask:
        return grow(curves["level"] > curves["upper"], curves["level"] > curves["lower"], *self.reach)

    def strength(self, curves: Curves) -> NDArray[np.floating]:
        return np.log(curves["level"] / (curves["upper"] + 1e-12) + 1e-3)

    def panels(self, curves: Curves) -> Curves:
        return {
            "dB: level, lower threshold, upper threshold": decibels(curves["level"], curves["lower"], curves["upper"])
        }
