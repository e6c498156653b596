"""Speech detection on live audio: push samples, and get each start and end of speech once it is certain."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import soxr
import torch
from numpy.typing import ArrayLike

from segnet.annotation import Interval, Seconds
from segnet.decode.splitting import DIP, SHORTEST, best_split, dips
from segnet.errors import SegnetError
from segnet.inference.live.curves import live_curves
from segnet.io import prepare_audio
from segnet.methods.base import Curves, Method
from segnet.methods.speech import SpeechDetector


@dataclass(frozen=True, slots=True)
class SpeechEvent:
    """The start or the end of speech, in seconds from the beginning of the stream."""

    kind: Literal["start", "end"]
    time: Seconds


class SpeechStream:
    """The edges of a speech method's `speech` tier, found while mono audio at `sample_rate` arrives.

    They are those that the method finds in the whole recording. An event comes no later than from the push that takes
    the audio `delay` seconds past its time. Where `max_speech` splits speech, an end and a start have the same time,
    and may come up to `max_speech` later than that. Memory does not grow with the stream.
    """

    def __init__(self, method: Method, sample_rate: int) -> None:
        if not isinstance(method, SpeechDetector):
            raise SegnetError(
                f"{type(method).__name__} cannot run on a live stream; load vad, energy_zcr or subband_density"
            )
        prepare_audio([0.0], sample_rate, sample_rate)  # refuses a rate that is out of range
        self._method, self._rate, self._curves = method, sample_rate, live_curves(method)
        self._resampler = _resampler(sample_rate, method.sample_rate)
        self._step = method.time(1)
        self.delay: Seconds = method.delay + 2 * self._step + _resampling_delay(sample_rate, method.sample_rate)

        self._samples = 0  # at the method's rate
        self._settled, self._last = -math.inf, SpeechEvent("end", -math.inf)
        self._pauses: list[Interval] = []  # the places to split the speech that is going on
        self._closed = False

    def push(self, samples: ArrayLike) -> list[SpeechEvent]:
        """Take any number of samples (time,), as floats or as integer PCM, and return the events that they settle."""
        if self._closed:
            raise SegnetError("the stream is closed; start another with segmenter.stream(sample_rate)")
        if isinstance(samples, bytes | bytearray | memoryview) and memoryview(samples).itemsize == 1:
            raise SegnetError("bytes do not say what samples they hold; give an array, as np.frombuffer makes")
        chunk = np.asarray(samples)
        if chunk.ndim == 0 or chunk.size != len(chunk):
            raise SegnetError(f"a stream takes an array of one channel, not shape {chunk.shape}; pick or mix one first")
        return self._advance(prepare_audio(chunk, self._rate, self._rate)) if chunk.size else []

    def close(self) -> list[SpeechEvent]:
        """End the stream and return the events that are left, with the end of any speech that was going on."""
        if self._closed:
            return []
        self._closed = True
        return self._advance(np.zeros(0, np.float32))

    @torch.inference_mode()
    def _advance(self, samples: np.ndarray) -> list[SpeechEvent]:
        if self._resampler:
            samples = self._resampler.resample_chunk(samples, last=self._closed)
        self._samples += len(samples)
        latest = self._curves.advance(samples, self._closed)
        return self._events(*latest) if latest else []

    def _events(self, curves: Curves, offset: Seconds) -> list[SpeechEvent]:
        """Decode the latest frames, which begin at `offset`. Return the edges that have settled since the last time."""
        since = self._settled - self._step
        self._settled = math.inf if self._closed else offset + self._curves.settled(curves)
        if self._method.max_speech:
            self._note_pauses(curves, offset, since)
        events = []
        for span in self._method.speech(curves, self._samples / self._method.sample_rate - offset):
            for event in SpeechEvent("start", offset + span.start), SpeechEvent("end", offset + span.end):
                if max(since, self._last.time + 1e-7) < event.time <= self._settled and event.kind != self._last.kind:
                    events += [*self._splits(event.time, has_ended=True), event]
                    self._last = event
        return events + self._splits(self._settled, has_ended=False)

    def _note_pauses(self, curves: Curves, offset: Seconds, since: Seconds) -> None:
        """Keep the pauses that have settled, for as long as they can be of use."""
        margin, kept = DIP + self._step, self._pauses
        oldest = self._last.time if self._last.kind == "start" else since
        newest = max(since - margin, kept[-1].start + self._step / 2 if kept else -math.inf)
        self._pauses = [each for each in kept if each.start > oldest]
        for each in dips(self._method.strength(curves), self._method.time):
            if newest < (time := offset + each.start) <= self._settled - margin:
                self._pauses.append(Interval(time, time, each.label, each.confidence))

    def _splits(self, until: Seconds, has_ended: bool) -> list[SpeechEvent]:
        """Split the speech that is going on, which is known to last `until` then."""
        events, longest = [], self._method.max_speech
        while longest and self._last.kind == "start":
            is_due = has_ended or until - self._last.time >= (1 + SHORTEST) * longest
            if not is_due or (time := best_split(self._last.time, until, self._pauses, longest)) is None:
                break
            self._last = SpeechEvent("start", time)
            events += [SpeechEvent("end", time), self._last]
        return events


def _resampler(rate: int, wanted: int) -> soxr.ResampleStream | None:
    return None if rate == wanted else soxr.ResampleStream(rate, wanted, 1)


def _resampling_delay(rate: int, wanted: int) -> Seconds:
    """Find the most audio that the resampler holds back. It works in blocks, whose size it does not tell."""
    if (resampler := _resampler(rate, wanted)) is None:
        return 0.0
    silence = np.zeros(rate // 1000, np.float32)
    held = np.cumsum([len(silence) / rate - len(resampler.resample_chunk(silence)) / wanted for _ in range(3000)])
    return float(held.max()) + 0.002
