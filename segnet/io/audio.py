"""Audio in any form as mono float32 at the rate that a method wants."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr
from numpy.typing import ArrayLike

from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.io.channels import mix_down
from segnet.io.decoders import BLOCK_FRAMES, Decoder, open_audio
from segnet.io.files import PathLike, naming, warn
from segnet.io.limits import MAX_CHANNELS, MAX_SAMPLE_RATE, MIN_SAMPLE_RATE
from segnet.io.recording import Recording

_NO_SAMPLES = "holds no samples, so its duration is zero; remove it or record it again"


@dataclass(frozen=True, slots=True)
class AudioInfo:
    """What a file's header states. A truncated file may turn out shorter when it is read."""

    sample_rate: int
    channels: int
    duration: Seconds


def audio_info(source: PathLike | Recording) -> AudioInfo:
    """Describe a file, or the part of it that a recording covers. It is decoded only if it states no length."""
    recording = _as_recording(source)
    with naming(recording.path), open_audio(recording.path) as decoder:
        _check_form(decoder.sample_rate, decoder.channels, recording.channel)
        start, stop = _span(recording, decoder)
        if decoder.frames is None:
            frames = sum(len(block) for block in decoder.blocks(start, stop))
        else:
            frames = min(stop or decoder.frames, decoder.frames) - start
        if not frames:
            raise SegnetError(_NO_SAMPLES)
        return AudioInfo(decoder.sample_rate, decoder.channels, frames / decoder.sample_rate)


def read_audio(source: PathLike | Recording, sample_rate: int, channel: int | None = None) -> np.ndarray:
    """Return float32 samples of shape (time,). `channel` counts from 0; without it the channels are mixed."""
    return _joined(stream_audio(source, sample_rate, channel))


def stream_audio(source: PathLike | Recording, sample_rate: int, channel: int | None = None) -> Iterator[np.ndarray]:
    """Yield the samples of `read_audio` in blocks of a few seconds, in memory that does not grow with the file."""
    recording = _as_recording(source)
    channel = recording.channel if channel is None else channel
    with naming(recording.path), open_audio(recording.path) as decoder:
        _check_form(decoder.sample_rate, decoder.channels, channel)
        blocks = decoder.blocks(*_span(recording, decoder))
        frames = 0
        for block in _convert(blocks, decoder.sample_rate, decoder.channels, sample_rate, channel):
            frames += len(block)
            yield block
        if decoder.damaged:
            warn(f"{recording.path}: truncated or damaged; read as far as it goes, {frames / sample_rate:.2f} s")


def prepare_audio(array: ArrayLike, rate: int, sample_rate: int, channel: int | None = None) -> np.ndarray:
    """Do as `read_audio` for samples at `rate`, of shape (time,), (time, channels) or (channels, time).

    The shorter axis is taken for the channels. Integers are scaled from their type's range.
    """
    with naming("audio array"):
        samples = np.asarray(array)
        if samples.ndim not in (1, 2) or samples.dtype.kind not in "fiu":
            raise SegnetError(f"has shape {samples.shape} and type {samples.dtype}; pass numbers on one or two axes")
        if not samples.size:
            raise SegnetError(_NO_SAMPLES)
        samples = samples.reshape(len(samples), -1)
        samples = samples.T if len(samples) < samples.shape[1] else samples
        _check_form(rate, samples.shape[1], channel)
        blocks = (_as_float(samples[start : start + BLOCK_FRAMES]) for start in range(0, len(samples), BLOCK_FRAMES))
        return _joined(_convert(blocks, rate, samples.shape[1], sample_rate, channel))


def _as_recording(source: PathLike | Recording) -> Recording:
    return source if isinstance(source, Recording) else Recording(Path(source).stem, Path(source))


def _as_float(samples: np.ndarray) -> np.ndarray:
    floats = samples.astype(np.float32, order="C")
    if samples.dtype.kind == "f":
        return floats
    # Python's own integers arrive as 64 bits, which no audio has: they are 16-bit samples from a list.
    half_range = 2.0 ** (15 if samples.itemsize == 8 else 8 * samples.itemsize - 1)
    return floats / half_range - (samples.dtype.kind == "u")


def _joined(blocks: Iterable[np.ndarray]) -> np.ndarray:
    parts = list(blocks)
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _check_form(rate: int, channels: int, channel: int | None) -> None:
    if not MIN_SAMPLE_RATE <= rate <= MAX_SAMPLE_RATE:
        raise SegnetError(
            f"its sample rate of {rate} Hz is outside the limits of {MIN_SAMPLE_RATE} to {MAX_SAMPLE_RATE} Hz; "
            "resample it, or correct the rate"
        )
    if channels > MAX_CHANNELS:
        raise SegnetError(f"has {channels} channels, over the limit of {MAX_CHANNELS}; extract those that hold speech")
    if channel is not None and channel not in range(channels):
        raise SegnetError(f"has no channel {channel}; channels count from 0, and its last is channel={channels - 1}")


def _span(recording: Recording, decoder: Decoder) -> tuple[int, int | None]:
    """Return the first frame of a recording and the one after its last."""
    start = round(recording.start * decoder.sample_rate)
    stop = None if recording.end is None else round(recording.end * decoder.sample_rate)
    if start < 0 or (stop is not None and stop <= start) or (decoder.frames and start >= decoder.frames):
        raise SegnetError(f"has no audio for '{recording.key}' at {recording.start:g} s; correct the segment's times")
    return start, stop


def _convert(
    blocks: Iterable[np.ndarray], rate: int, channels: int, sample_rate: int, channel: int | None
) -> Iterator[np.ndarray]:
    """Check, mix and resample blocks of shape (frames, channels)."""
    if channel is not None:
        blocks = (block[:, channel : channel + 1] for block in blocks)
    blocks = _checked(blocks, rate)
    mono = mix_down(blocks) if channels > 1 and channel is None else (block.ravel() for block in blocks)
    return mono if rate == sample_rate else _resampled(mono, rate, sample_rate)


def _checked(blocks: Iterable[np.ndarray], rate: int) -> Iterator[np.ndarray]:
    frames = 0
    for block in blocks:
        if not np.isfinite(block).all():
            time = (frames + np.isfinite(block).all(axis=1).argmin()) / rate
            raise SegnetError(f"has NaN or infinite samples, the first at {time:.3f} s; export the audio again")
        frames += len(block)
        yield block
    if not frames:
        raise SegnetError(_NO_SAMPLES)


def _resampled(blocks: Iterable[np.ndarray], rate: int, sample_rate: int) -> Iterator[np.ndarray]:
    resampler = soxr.ResampleStream(rate, sample_rate, 1)
    frames = 0
    for block in blocks:
        if len(result := resampler.resample_chunk(block)):
            frames += len(result)
            yield result
    if len(rest := resampler.resample_chunk(np.empty(0, np.float32), last=True)):
        yield rest
    elif not frames:  # audio of a sample or two must not become audio of none
        yield np.zeros(1, np.float32)
