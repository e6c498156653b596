"""A method, ready to be called on recordings."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias, overload

import numpy as np
import torch

from segnet import io
from segnet.annotation import Annotation, Seconds, Tier
from segnet.errors import SegnetError
from segnet.inference.alignments import Alignment
from segnet.inference.annotator import Annotator, Job
from segnet.inference.batches import Batcher
from segnet.inference.devices import choose_devices
from segnet.inference.schedule import rough_duration
from segnet.inference.stream import SpeechStream
from segnet.io.files import PathLike, naming
from segnet.methods.base import Curves, Method
from segnet.methods.registry import build_method, require_task
from segnet.phonetics import Inventory, Transcript

Samples: TypeAlias = np.ndarray | torch.Tensor
Audio: TypeAlias = PathLike | io.Recording | Samples | tuple[Samples, int]
AnyTranscript: TypeAlias = PathLike | Transcript
AnyAlignment: TypeAlias = PathLike | Annotation | Tier

_TRANSCRIPT_SUFFIXES = (".txt", ".lab", ".phones")


class Segmenter:
    """Finds the tiers of recordings of any length, in batches on one device.

    `precision` is float32, float16 or bfloat16. `batch_seconds` bounds the audio in a batch, padding included.
    """

    def __init__(
        self,
        method: Method,
        device: str | torch.device = "auto",
        *,
        precision: str = "float32",
        batch_seconds: Seconds | None = None,
    ) -> None:
        self.method = method.eval()
        self.device = choose_devices(device)[0]
        self._annotator = Annotator(Batcher(self.method, self.device, precision, batch_seconds))

    @overload
    def __call__(
        self,
        source: Audio,
        sample_rate: int | None = None,
        *,
        transcript: AnyTranscript | None = None,
        alignment: AnyAlignment | None = None,
        inventory: str | Inventory = "auto",
        channel: int | None = None,
    ) -> Annotation: ...
    @overload
    def __call__(
        self,
        source: list[Any],
        sample_rate: int | None = None,
        *,
        transcript: Sequence[AnyTranscript | None] | None = None,
        alignment: Sequence[AnyAlignment | None] | None = None,
        inventory: str | Inventory = "auto",
        channel: int | None = None,
    ) -> list[Annotation]: ...
    def __call__(
        self,
        source: Any,
        sample_rate: int | None = None,
        *,
        transcript: Any = None,
        alignment: Any = None,
        inventory: str | Inventory = "auto",
        channel: int | None = None,
    ) -> Annotation | list[Annotation]:
        """Annotate a file, an array with its `sample_rate`, a pair of the two, or a list of any of these.

        `transcript` is text, a file or a Transcript, to be aligned. `alignment` is a label file, an Annotation or a
        Tier of phones, to be refined. With a list of sources, each is a list as long.
        """
        if not isinstance(source, list):
            guides = {"transcript": [transcript], "alignment": [alignment]}
            return self([source], sample_rate, inventory=inventory, channel=channel, **guides)[0]
        pairs = zip(_one_each(transcript, source, "transcript"), _one_each(alignment, source, "alignment"), strict=True)
        jobs = [
            self._job(each, sample_rate, channel, self._guide(*pair, inventory))
            for each, pair in zip(source, pairs, strict=True)
        ]
        results = {}
        for job, result in self._annotator.annotate(sorted(jobs, key=lambda job: job.rough_duration)):
            if isinstance(result, Exception):
                raise result
            results[job] = result
        return [results[job] for job in jobs]

    def curves(
        self, source: Audio, sample_rate: int | None = None, *, channel: int | None = None
    ) -> tuple[Curves, Seconds]:
        """Return the method's curves for one recording, with its duration."""
        return self._annotator.curves(self._job(source, sample_rate, channel))

    def stream(self, sample_rate: int) -> SpeechStream:
        """Start finding speech in live audio, with `vad`, `energy_zcr` or `subband_density`."""
        return SpeechStream(self.method, sample_rate)

    def _job(
        self, source: Audio, rate: int | None, channel: int | None, guide: Transcript | Alignment | None = None
    ) -> Job:
        wanted = self.method.sample_rate
        if isinstance(source, str | os.PathLike):
            source = io.Recording(Path(source).stem, Path(source))
        if isinstance(source, io.Recording):
            return Job(str(source.path), io.stream_audio(source, wanted, channel), rough_duration(source), guide)
        if isinstance(source, tuple) and len(source) == 2:
            source, rate = source
        if not isinstance(source, np.ndarray | torch.Tensor):
            raise SegnetError(
                f"a {type(source).__name__} is not audio; give a path, an array, a tensor, or a list of them"
            )
        if rate is None:
            raise SegnetError("audio array: its sample rate is not known; call segmenter(array, sample_rate)")
        if isinstance(source, torch.Tensor):
            source = (source.float() if source.is_floating_point() else source).numpy(force=True)
        samples = io.prepare_audio(source, rate, wanted, channel)
        return Job("audio array", [samples], len(samples) / wanted, guide)

    def _guide(
        self, transcript: AnyTranscript | None, alignment: AnyAlignment | None, inventory: str | Inventory
    ) -> Transcript | Alignment | None:
        require_task(self.method, type(self.method).__name__, transcript is not None, alignment is not None)
        if isinstance(transcript, Transcript):
            return transcript
        if transcript is not None:
            reader = io.TranscriptReader(inventory=inventory)
            is_text = isinstance(transcript, str) and not transcript.lower().endswith(_TRANSCRIPT_SUFFIXES)
            return reader.parse(str(transcript)) if is_text else reader.read(transcript)
        if isinstance(alignment, Tier):
            return Alignment.of(Annotation((Tier("phones", alignment),), 0.0), inventory=inventory)
        if isinstance(alignment, Annotation):
            return Alignment.of(alignment, inventory=inventory)
        if alignment is not None:
            labels = io.read_labels(alignment)
            with naming(alignment):
                return Alignment.of(labels, inventory=inventory)
        return None


def load(
    method: PathLike | None = None,
    *,
    device: str | torch.device = "auto",
    precision: str = "float32",
    batch_seconds: Seconds | None = None,
    **keys: Any,
) -> Segmenter:
    """Load a method by its name or config file, with `keys` such as `weights` in place of its settings.

    With no name it is the method that `weights` are for, or else `tcn`.
    """
    name = None if method is None else os.fspath(method)
    return Segmenter(build_method(name, **keys), device, precision=precision, batch_seconds=batch_seconds)


def _one_each(values: Any, sources: list[Any], name: str) -> Sequence[Any]:
    if values is None:
        return [None] * len(sources)
    if not isinstance(values, list | tuple) or len(values) != len(sources):
        raise SegnetError(f"{name}= must be a list with one entry for each of the {len(sources)} recordings")
    return values
