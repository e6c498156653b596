"""Writing sentences as a corpus for speech synthesis or recognition: clips, their labels, and manifests."""

import gzip
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np

from segnet import io
from segnet.annotation import Annotation, Tier
from segnet.corpora.sentences import Sentence
from segnet.errors import SegnetError, suggest

FOLDER = "wavs"
PAUSE = "sil"


@dataclass(frozen=True)
class SentenceClip:
    """A `sentence` that has been written to `file`. `tiers` has its words and phones, from the clip's start."""

    file: Path
    source: io.Recording
    sentence: Sentence
    tiers: Annotation
    sample_rate: int
    samples: int
    channels: int

    @property
    def id(self) -> str:
        return self.file.stem

    @property
    def duration(self) -> float:
        return self.samples / self.sample_rate


def clip_name(key: str, number: int) -> str:
    """Name a clip. All lie in one folder, so the folders of a key become a part of the name."""
    return f"{key.replace('|', '_').replace('/', '--')}_{number:04}"


def clip_tiers(labels: Annotation, sentence: Sentence) -> Annotation:
    own = {tier.kind: tier for tier in labels.interval_tiers if tier.speaker == sentence.speaker}
    kinds = [kind for kind in ("words", "phones") if kind in own]
    tiers = (Tier(kind, own[kind].crop(sentence.start, sentence.end)) for kind in kinds)
    return Annotation(tuple(tiers), sentence.end - sentence.start)


def check_manifests(names: Sequence[str]) -> None:
    for name in names:
        if name not in MANIFESTS:
            raise SegnetError(f"manifest={name} is not written; {suggest(name, MANIFESTS)}")
    if {"ljspeech", "huggingface"} <= set(names):
        raise SegnetError("Hugging Face would take the ljspeech manifest for its own; write the two in two folders")


def durations(clips: Sequence[SentenceClip], hop_length: int) -> Iterator[tuple[str, bytes]]:
    """Edges are rounded, and not durations, so that the frames of a clip's phones and pauses sum to its own."""

    def row(clip: SentenceClip) -> dict[str, Any]:
        phones = list(clip.tiers["phones"].with_pauses(clip.tiers.duration))
        starts = np.rint([phone.start * clip.sample_rate / hop_length for phone in phones])
        total = ceil(clip.samples / hop_length)
        frames = np.diff(np.minimum(starts, total), append=total).astype(int).tolist()
        kept = [(phone.label or PAUSE, n) for phone, n in zip(phones, frames, strict=True) if n or phone.label]
        labels, counts = [label for label, _ in kept], [count for _, count in kept]
        return {"id": clip.id, "hop_length": hop_length, "phones": labels, "durations": counts}

    yield "durations.jsonl", _lines(row(clip) for clip in clips if "phones" in clip.tiers)


def _lines(rows: Iterable[dict[str, Any]]) -> bytes:
    return "".join(f"{json.dumps(row, ensure_ascii=False)}\n" for row in rows).encode(errors="replace")


def _texts(clip: SentenceClip, said: str) -> dict[str, Any]:
    speaker = clip.sentence.speaker or clip.source.speaker or clip.source.key
    return {"text": clip.sentence.written, said: clip.sentence.said, "speaker": speaker}


def _ljspeech(clips: Sequence[SentenceClip]) -> Iterator[tuple[str, bytes]]:
    rows = ((clip.id, clip.sentence.written, clip.sentence.said) for clip in clips)
    text = "".join("|".join(cell.replace("|", " ") for cell in row) + "\n" for row in rows)
    yield "metadata.csv", text.encode(errors="replace")


def _huggingface(clips: Sequence[SentenceClip]) -> Iterator[tuple[str, bytes]]:
    rows = ({"file_name": f"{FOLDER}/{clip.file.name}", **_texts(clip, "normalized_text")} for clip in clips)
    yield "metadata.jsonl", _lines(rows)


def _nemo(clips: Sequence[SentenceClip]) -> Iterator[tuple[str, bytes]]:
    rows = (
        {"audio_filepath": str(clip.file.resolve()), "duration": clip.duration, **_texts(clip, "normalized_text")}
        for clip in clips
    )
    yield "manifest.json", _lines(rows)


def _lhotse(clips: Sequence[SentenceClip]) -> Iterator[tuple[str, bytes]]:
    recordings, supervisions = [], []
    for clip in clips:
        channels = list(range(clip.channels))
        source = {"type": "file", "channels": channels, "source": str(clip.file.resolve())}
        sizes = {"sampling_rate": clip.sample_rate, "num_samples": clip.samples, "duration": clip.duration}
        recordings.append({"id": clip.id, "sources": [source], **sizes, "channel_ids": channels})
        texts = _texts(clip, "said")
        alignment = {
            tier.kind.removesuffix("s"): [[each.label, each.start, each.duration, each.confidence] for each in tier]
            for tier in clip.tiers.interval_tiers
        }
        place = {"start": 0.0, "duration": clip.duration, "channel": channels if clip.channels > 1 else 0}
        extras = {"custom": {"normalized_text": texts.pop("said")}, "alignment": alignment}
        supervisions.append({"id": clip.id, "recording_id": clip.id, **place, **texts, **extras})
    yield "recordings.jsonl.gz", gzip.compress(_lines(recordings), mtime=0)
    yield "supervisions.jsonl.gz", gzip.compress(_lines(supervisions), mtime=0)


MANIFESTS: dict[str, Callable[[Sequence[SentenceClip]], Iterator[tuple[str, bytes]]]] = {
    "ljspeech": _ljspeech,
    "huggingface": _huggingface,
    "nemo": _nemo,
    "lhotse": _lhotse,
}
