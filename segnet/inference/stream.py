"""Speech detection on live audio: push samples, and get each start and end of speech once it is certain."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import soxr
import torch
from numpy.typing import ArrayLike
from torch import Tensor

from segnet.annotation import Seconds
from segnet.dsp.frames import frame_count
from segnet.errors import SegnetError
from segnet.io import prepare_audio
from segnet.methods.base import Method
from segnet.methods.speech import SpeechMethod


@dataclass(frozen=True, slots=True)
class SpeechEvent:
    """The start or the end of speech, in seconds from the beginning of the stream."""

    kind: Literal["start", "end"]
    time: Seconds


class SpeechStream:
    """The edges of a speech method's `speech` tier, found while mono audio at `sample_rate` arrives.

    They are those that the method finds in the whole recording. An event comes no later than from the push that takes
    the audio `delay` seconds past its time. Memory does not grow with the stream.
    """

    def __init__(self, method: Method, sample_rate: int) -> None:
        if not isinstance(method, SpeechMethod):
            raise SegnetError(
                f"{type(method).__name__} cannot run on a live stream; load energy_zcr or subband_density"
            )
        prepare_audio([0.0], sample_rate, sample_rate)  # refuses a rate that is out of range
        self._method, self._rate, self._track = method, sample_rate, method.tracker()
        self._device = next(method.buffers(), torch.empty(0)).device
        self._resampler = _resampler(sample_rate, method.sample_rate)
        self._step = method.time(1)
        self.delay: Seconds = method.delay + 2 * self._step + _resampling_delay(sample_rate, method.sample_rate)

        self._samples, self._origin = np.zeros(0, np.float32), 0  # the latest audio, and the frame that it starts on
        self._measures: list[Tensor] = []  # those of the latest frames, up to the count in `_frames`
        self._frames = 0
        self._settled, self._last = -math.inf, SpeechEvent("end", -math.inf)
        self._closed = False

    def push(self, samples: ArrayLike) -> list[SpeechEvent]:
        """Take any number of samples (time,), as floats or as integer PCM, and return the events that they settle."""
        if self._closed:
            raise SegnetError("the stream is closed; start another with segmenter.stream(sample_rate)")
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
        self._samples = np.concatenate([self._samples, samples])
        return self._events() if self._measure() or (self._closed and self._measures) else []

    def _measure(self) -> bool:
        """Measure the frames that have become whole, or at the end all that are left. Say whether there were any."""
        width, hop = self._method.width, self._method.hop
        lead = frame_count(width // 2, hop)  # the frames before the first whole one
        whole = (len(self._samples) - (width - width // 2)) // hop + 1
        start, stop = self._frames - self._origin, frame_count(len(self._samples), hop) if self._closed else whole
        if stop <= start or (whole <= lead and not self._closed):
            return False
        waveform = torch.from_numpy(self._samples).to(self._device)[None]
        measures = self._method.measure(waveform, _length(waveform))[0][..., start:stop]
        self._measures.append(self._track(measures, _length(measures)))
        self._frames += stop - start
        done = max(stop - 1 - lead, 0)
        self._samples, self._origin = self._samples[done * hop :].copy(), self._origin + done
        return True

    def _events(self) -> list[SpeechEvent]:
        """Decode the frames that are kept, and return the edges that have settled since the last time."""
        method, measures = self._method, torch.cat(self._measures, dim=-1)
        self._measures = [measures[..., -method.frames(method.context + method.delay) - 2 :].clone()]
        offset = method.time(self._frames - measures.shape[-1])
        now = method.time(self._origin) + len(self._samples) / method.sample_rate
        curves = {name: curve[0].cpu().numpy() for name, curve in method.judge(measures, _length(measures)).items()}

        since = self._settled - self._step
        self._settled = math.inf if self._closed else method.time(self._frames) - method.delay
        events = []
        for span in method.speech(curves, now - offset):
            for event in SpeechEvent("start", offset + span.start), SpeechEvent("end", offset + span.end):
                if max(since, self._last.time + 1e-7) < event.time <= self._settled and event.kind != self._last.kind:
                    events.append(event)
                    self._last = event
        return events


def _length(x: Tensor) -> Tensor:
    return torch.tensor([x.shape[-1]], device=x.device)


def _resampler(rate: int, wanted: int) -> soxr.ResampleStream | None:
    return None if rate == wanted else soxr.ResampleStream(rate, wanted, 1)


def _resampling_delay(rate: int, wanted: int) -> Seconds:
    """Find the most audio that the resampler holds back. It works in blocks, whose size it does not tell."""
    if (resampler := _resampler(rate, wanted)) is None:
        return 0.0
    silence = np.zeros(rate // 1000, np.float32)
    held = np.cumsum([len(silence) / rate - len(resampler.resample_chunk(silence)) / wanted for _ in range(3000)])
    return float(held.max()) + 0.002
