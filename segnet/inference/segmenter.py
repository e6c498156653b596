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
from segnet.inference.labelling.alignments import Alignment
from segnet.inference.labelling.annotator import Annotator, Guide, Surroundings
from segnet.inference.labelling.batches import Batcher
from segnet.inference.labelling.plans import AudioSource, Channel, ChannelChoice, SpeakerChannels, carry_out
from segnet.inference.live.stream import SpeechStream
from segnet.inference.sharing.devices import choose_devices
from segnet.inference.sharing.schedule import rough_duration
from segnet.io.files import PathLike, naming
from segnet.io.transcripts.finding import SUFFIXES
from segnet.methods.base import Curves, Method
from segnet.methods.registry import build_method, require_task
from segnet.phonetics import Inventory, Transcript

Samples: TypeAlias = np.ndarray | torch.Tensor
Audio: TypeAlias = PathLike | io.Recording | Samples | tuple[Samples, int]
AnyTranscript: TypeAlias = PathLike | Transcript
AnyAlignment: TypeAlias = PathLike | Annotation | Tier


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
        channel: Channel = None,
        speaker_channels: SpeakerChannels = None,
        reader: io.TranscriptReader | None = None,
        labels: PathLike | Annotation | None = None,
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
        channel: Channel = None,
        speaker_channels: SpeakerChannels = None,
        reader: io.TranscriptReader | None = None,
        labels: Sequence[PathLike | Annotation | None] | None = None,
    ) -> list[Annotation]: ...
    def __call__(
        self,
        source: Any,
        sample_rate: int | None = None,
        *,
        transcript: Any = None,
        alignment: Any = None,
        inventory: str | Inventory = "auto",
        channel: Channel = None,
        speaker_channels: SpeakerChannels = None,
        reader: io.TranscriptReader | None = None,
        labels: Any = None,
    ) -> Annotation | list[Annotation]:
        """Annotate a file, an array with its `sample_rate`, a pair of the two, or a list of any of these.

        `transcript` is text, a file or a Transcript, to be aligned. `alignment` is a label file, an Annotation or a
        Tier of phones, to be refined. `labels` is a label file or an Annotation with the tier within which weights
        search. With a list of sources, each is a list as long.

        `reader` reads the transcripts, and has the keys such as `language`, `spelling` and `tier`. The default one is
        for English. `channel` and `speaker_channels` are as for `infer`.
        """
        is_list = isinstance(source, list)
        sources = source if is_list else [source]
        given = {"transcript": transcript, "alignment": alignment, "labels": labels}
        guides = zip(
            *(_one_each(each if is_list else [each], sources, key) for key, each in given.items()), strict=True
        )
        choice, rate = ChannelChoice.of(channel, speaker_channels), self.method.sample_rate
        plans = [
            choice.plan(_source(each, sample_rate), self._guide(text, timed, own, inventory, reader), rate)
            for each, (text, timed, own) in zip(sources, guides, strict=True)
        ]
        results = {}
        for plan, result in carry_out(sorted(plans, key=lambda plan: plan.jobs[0].rough_duration), self._annotator):
            if isinstance(result, Exception):
                raise result
            results[plan] = result
        return [results[plan] for plan in plans] if is_list else results[plans[0]]

    def curves(
        self, source: Audio, sample_rate: int | None = None, *, channel: int | None = None
    ) -> tuple[Curves, Seconds]:
        """Return the method's curves for one recording, with its duration."""
        plan = ChannelChoice(channel).plan(_source(source, sample_rate), None, self.method.sample_rate)
        return self._annotator.curves(plan.jobs[0])

    def stream(self, sample_rate: int) -> SpeechStream:
        """Start finding speech in live audio, with `vad`, `energy_zcr` or `subband_density`."""
        return SpeechStream(self.method, sample_rate)

    def _guide(
        self,
        transcript: AnyTranscript | None,
        alignment: AnyAlignment | None,
        labels: PathLike | Annotation | None,
        inventory: str | Inventory,
        reader: io.TranscriptReader | None,
    ) -> Guide | None:
        require_task(self.method, type(self.method).__name__, transcript is not None, alignment is not None)
        if isinstance(transcript, Transcript):
            return transcript
        if transcript is not None:
            reader = reader or io.TranscriptReader(inventory=inventory)
            is_text = isinstance(transcript, str) and not transcript.lower().endswith(SUFFIXES)
            return reader.parse(str(transcript)) if is_text else reader.read(transcript)
        if isinstance(alignment, Tier):
            return Alignment.of(Annotation((Tier("phones", alignment),), 0.0), inventory=inventory)
        if isinstance(alignment, Annotation):
            return Alignment.of(alignment, inventory=inventory)
        if alignment is not None:
            timed = io.read_labels(alignment)
            with naming(alignment):
                return Alignment.of(timed, inventory=inventory)
        if labels is not None:
            return Surroundings(labels if isinstance(labels, Annotation) else io.read_labels(labels))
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


def _source(audio: Audio, rate: int | None) -> AudioSource:
    if isinstance(audio, str | os.PathLike):
        audio = io.Recording(Path(audio).stem, Path(audio))
    if isinstance(audio, io.Recording):
        return AudioSource.of(audio, rough_duration(audio))
    if isinstance(audio, tuple) and len(audio) == 2:
        audio, rate = audio
    if not isinstance(audio, np.ndarray | torch.Tensor):
        raise SegnetError(f"a {type(audio).__name__} is not audio; give a path, an array, a tensor, or a list of them")
    if rate is None:
        raise SegnetError("audio array: its sample rate is not known; call segmenter(array, sample_rate)")
    if isinstance(audio, torch.Tensor):
        audio = (audio.float() if audio.is_floating_point() else audio).numpy(force=True)
    array, given = audio, rate
    return AudioSource(
        "audio array",
        max(array.shape, default=0) / max(given, 1),
        lambda wanted, channel: [io.prepare_audio(array, given, wanted, channel)],
        lambda: min(array.shape) if array.ndim == 2 else 1,
    )


def _one_each(values: Any, sources: list[Any], name: str) -> Sequence[Any]:
    if values is None:
        return [None] * len(sources)
    if not isinstance(values, list | tuple) or len(values) != len(sources):
        raise SegnetError(f"{name}= must be a list with one entry for each of the {len(sources)} recordings")
    return values
