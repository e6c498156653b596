"""The tools that segnet's speed is held against, each from an audio file at 16 kHz to a TextGrid."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from importlib.resources import files
from pathlib import Path

import numpy as np
import soundfile
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from segnet.annotation import Annotation, Interval, Tier
from segnet.decode.hysteresis import find_runs
from segnet.dsp.envelopes import PAPER_BANDS
from segnet.errors import require
from segnet.io import TranscriptReader, write_labels

os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # ONNX Runtime reads this once, when it is imported

RATE = 16_000
Peer = Callable[[Path, Path], None]
"""Labels the first file, and writes the second."""


def silero(sequence: bool) -> Peer:
    """Silero VAD as a bare ONNX Runtime loop: its usual model, a frame at a time, or its model for whole sequences.

    The package's own wrapper for the usual model converts each frame to torch and back, and is much slower.
    """
    runtime, package = require("onnxruntime", "peers"), require("silero_vad", "peers")
    runtime.disable_telemetry_events()
    options = runtime.SessionOptions()
    options.inter_op_num_threads = options.intra_op_num_threads = 1
    model = files(package) / "data" / ("silero_vad_16k_sequence.onnx" if sequence else "silero_vad.onnx")
    session = runtime.InferenceSession(str(model), options, ["CPUExecutionProvider"])
    hop, context, block = 512, 64, 512

    def by_frame(frames: np.ndarray) -> Iterator[float]:
        state, rate = np.zeros((2, 1, 128), np.float32), np.array(RATE)
        for frame in frames[:, None]:
            probability, state = session.run(None, {"input": frame, "state": state, "sr": rate})
            yield probability.item()

    def by_block(frames: np.ndarray) -> Iterator[float]:
        hidden = cell = np.zeros((1, 1, 128), np.float32)
        for start in range(0, len(frames), block):
            inputs = {"input": np.ascontiguousarray(frames[start : start + block]), "h": hidden, "c": cell}
            probabilities, hidden, cell = session.run(["speech_probs", "hn", "cn"], inputs)
            yield from probabilities.ravel().tolist()

    def label(audio: Path, out: Path) -> None:
        samples, _ = soundfile.read(audio, dtype="float32")
        frames = sliding_window_view(np.pad(samples, (context, -len(samples) % hop)), context + hop)[::hop]
        probabilities = list((by_block if sequence else by_frame)(frames))
        spans = package.get_speech_timestamps_from_probs(probabilities, audio_length_samples=len(samples))
        _write_speech(((span["start"], span["end"]) for span in spans), len(samples), out)

    return label


def webrtc() -> Peer:
    """WebRTC's detector in its strictest mode, on frames of 30 ms, which is its fastest."""
    package, frame = require("webrtcvad", "peers"), 480

    def label(audio: Path, out: Path) -> None:
        samples, _ = soundfile.read(audio, dtype="int16")
        detector, data = package.Vad(3), samples.tobytes()
        starts = range(0, 2 * (len(samples) - frame + 1), 2 * frame)
        first, last = find_runs(np.array([detector.is_speech(data[at : at + 2 * frame], RATE) for at in starts]))
        _write_speech(zip(first * frame, last * frame, strict=True), len(samples), out)

    return label


def pocketsphinx() -> Peer:
    """PocketSphinx aligning the words in the `.txt` file beside the audio, and in a second pass their phones."""
    decoder = require("pocketsphinx", "peers").Decoder(samprate=RATE, bestpath=False, lm=None, loglevel="FATAL")
    reader = TranscriptReader()

    def decode(data: bytes) -> None:
        decoder.start_utt()
        decoder.process_raw(data, full_utt=True)
        decoder.end_utt()

    def label(audio: Path, out: Path) -> None:
        samples, _ = soundfile.read(audio, dtype="int16")
        words = [word.text for word in reader.read(audio.with_suffix(".txt")).words]
        decoder.set_align_text(" ".join(word for word in words if decoder.lookup_word(word)))
        decode(samples.tobytes())
        decoder.set_alignment()
        decode(samples.tobytes())
        alignment = decoder.get_alignment()
        tiers = tuple(
            Tier(
                name,
                (Interval(i.start / 100, (i.start + i.duration) / 100, re.sub(r"\(\d\)", "", i.name)) for i in items),
            )
            for name, items in (("words", alignment.words()), ("phones", alignment.phones()))
        )
        write_labels(Annotation(tiers, max(len(samples) / RATE, tiers[1][-1].end)), out)

    return label


def scipy_envelopes(samples: np.ndarray) -> np.ndarray:
    """The band envelopes as a textbook has them: band-pass, `hilbert`, low-pass, and keep one sample each ms."""
    low_pass = signal.butter(2, 40, fs=RATE, output="sos")
    envelopes = []
    for low, high in PAPER_BANDS:
        edges, kind = (
            (high, "lowpass") if low == 0 else (low, "highpass") if 2 * high >= RATE else ((low, high), "bandpass")
        )
        band = signal.sosfiltfilt(signal.butter(4, edges, kind, fs=RATE, output="sos"), samples)
        envelopes.append(signal.sosfiltfilt(low_pass, np.abs(signal.hilbert(band)))[:: RATE // 1000])
    return np.stack(envelopes)


def _write_speech(spans: Iterable[tuple[int, int]], samples: int, out: Path) -> None:
    speech = Tier("speech", (Interval(start / RATE, end / RATE, "speech") for start, end in spans))
    write_labels(Annotation((speech,), samples / RATE), out)
