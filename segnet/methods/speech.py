"""What the methods that find speech by thresholds share: the rules of duration, the endpoints, and live use."""

from collections.abc import Callable

from torch import Tensor

from segnet.annotation import Annotation, Point, PointTier, Seconds, Tier
from segnet.decode.hysteresis import grow, speech_tier
from segnet.methods.base import Curves
from segnet.methods.framed import FramedMethod, check_range


class SpeechMethod(FramedMethod):
    """A speech detector in three steps, which a live stream can also take piece by piece.

    `measure` reads one frame of audio at a time, `tracker` may carry a state from frame to frame, and `judge` looks
    a bounded way back and on. Its curves include `level`, and the `lower` and `upper` thresholds:
    speech is where the level passes the upper one, and up to `reach` seconds around that while it stays over the lower.
    """

    delay: Seconds
    """How much audio must follow an instant before the decision on it is final."""

    def __init__(
        self,
        *,
        sample_rate: int,
        frame: Seconds,
        step: Seconds,
        lookahead: Seconds,
        reach: Seconds,
        min_speech: Seconds,
        min_pause: Seconds,
        padding: Seconds,
        endpoints: bool,
    ) -> None:
        super().__init__(sample_rate, frame, step)
        check_range(
            0, 60, lookahead=lookahead, reach=reach, min_speech=min_speech, min_pause=min_pause, padding=padding
        )
        self.lookahead, self.reach, self.endpoints = lookahead, reach, endpoints
        self.min_speech, self.min_pause, self.padding = min_speech, min_pause, padding

    def set_horizon(self, history: int, foresight: int) -> None:
        """Work out `delay` and `context` from how many frames back and on `judge` looks."""
        rules = self.min_speech + self.min_pause + 2 * self.padding + self.width / self.sample_rate
        self.delay = self.time(foresight + 2) + min(self.reach, self.lookahead) + rules
        self.context = max(self.time(history + 2) + self.reach + rules, self.delay)

    def measure(self, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
        """Turn waveforms (batch, samples) into measures (batch, channels, frames)."""
        raise NotImplementedError

    def tracker(self) -> Callable[[Tensor, Tensor], Tensor]:
        """Start a recursion over measures and their lengths. Each call goes on where the one before stopped."""
        return lambda measures, lengths: measures

    def judge(self, measures: Tensor, lengths: Tensor) -> dict[str, Tensor]:
        """Turn tracked measures into curves."""
        raise NotImplementedError

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        measures, lengths = self.measure(waveforms, lengths)
        return self.judge(self.tracker()(measures, lengths), lengths), lengths

    def speech(self, curves: Curves, duration: Seconds) -> Tier:
        """Find the `speech` tier."""
        level = curves["level"]
        before, after = self.frames(min(self.reach, self.lookahead)), self.frames(self.reach)
        mask = grow(level > curves["upper"], level > curves["lower"], before, after)
        return speech_tier(mask, self.time, duration, self.min_speech, self.min_pause, self.padding)

    def decode(self, curves: Curves, duration: Seconds) -> Annotation:
        return Annotation((self.speech(curves, duration),), duration)

    def finish(self, annotation: Annotation) -> Annotation:
        if not self.endpoints:
            return annotation
        speech = annotation["speech"]
        points = (Point(speech[0].start, "start"), Point(speech[-1].end, "end")) if speech else ()
        return annotation.with_tier(PointTier("endpoints", points))
