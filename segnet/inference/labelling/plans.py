"""The jobs that one recording needs: one for the mix of its channels, or one for each channel that has a speaker."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Literal, TypeAlias

import numpy as np

from segnet import io
from segnet.annotation import Annotation, Seconds
from segnet.errors import SegnetError
from segnet.inference.labelling import channels
from segnet.inference.labelling.annotator import Annotator, Guide, Job
from segnet.io.files import naming
from segnet.io.levels import RATE, find_channels, levels_of
from segnet.io.transcripts.results import with_speakers
from segnet.keys import whole_number
from segnet.phonetics import Transcript

Channel: TypeAlias = int | Literal["each", "mix"] | None
SpeakerChannels: TypeAlias = str | Mapping[str, int] | None


@dataclass(frozen=True)
class AudioSource:
    """Audio that can be read again: `blocks(sample_rate, channel)` gives one channel, or their mix for None."""

    name: str
    rough_duration: Seconds
    blocks: Callable[[int, int | None], Iterable[np.ndarray]]
    count_channels: Callable[[], int]

    @classmethod
    def of(cls, recording: io.Recording, rough_duration: Seconds) -> "AudioSource":
        def count_channels() -> int:
            return io.audio_info(recording).channels if recording.channel is None else 1

        return cls(str(recording.path), rough_duration, partial(io.stream_audio, recording), count_channels)

    def levels(self) -> np.ndarray | None:
        """Return each channel's levels, if there are several."""
        count = self.count_channels()
        return levels_of(self.blocks(RATE, number) for number in range(count)) if count > 1 else None


@dataclass(frozen=True, eq=False)
class Plan:
    """Jobs, and how their annotations become the recording's."""

    jobs: Sequence[Job]
    join: Callable[[list[Annotation]], Annotation] = itemgetter(0)


@dataclass(frozen=True)
class ChannelChoice:
    """The keys `channel` and `speaker_channels`."""

    channel: Channel = None
    speakers: Mapping[str, int] | None = None

    @classmethod
    def of(cls, channel: Channel, speakers: SpeakerChannels = None) -> "ChannelChoice":
        """Check the keys. Speakers may be given as text, such as "Anna:0,Ben:1"."""
        if isinstance(channel, str) and channel not in ("each", "mix"):
            raise SegnetError(f"channel={channel}: give a whole number from 0, or each, or mix")
        if not isinstance(channel, str):
            whole_number("channel", channel, least=0)
        if isinstance(speakers, str):
            pairs = [
                re.fullmatch(r"\s*['\"]?(.+?)['\"]?\s*[:=]\s*(\d+)\s*", part)
                for part in speakers.strip("{}[]").split(",")
            ]
            if not all(pairs):
                raise SegnetError(f"speaker_channels={speakers}: give names and channels, as in Anna:0,Ben:1")
            speakers = {pair[1]: int(pair[2]) for pair in pairs if pair}
        if speakers and channel not in (None, "each"):
            raise SegnetError(f"channel={channel} and speaker_channels= both choose the channels; give only one")
        for number in (speakers or {}).values():
            whole_number("speaker_channels", number, least=0)
        return cls(channel, {str(name): number for name, number in speakers.items()} if speakers else None)

    def plan(self, source: AudioSource, guide: Guide | None, sample_rate: int) -> Plan:
        """Say which channels to label, and with which part of the guide."""

        def job(channel: int | None, part: Guide | None, among: int = 1) -> Job:
            return Job(source.name, source.blocks(sample_rate, channel), source.rough_duration / among, part)

        if guide is None and self.channel == "each":
            if (levels := source.levels()) is None:
                return Plan([job(None, None)], lambda results: channels.join_channels(results, np.zeros((1, 1))))
            jobs = [job(number, None, len(levels)) for number in range(len(levels))]
            return Plan(jobs, partial(channels.join_channels, levels=levels))
        if isinstance(guide, Transcript) and (found := self._speaker_channels(source, guide)):
            groups: dict[int | None, set[str | None]] = {}
            for line in guide.lines:
                groups.setdefault(found.get(line.speaker), set()).add(line.speaker)
            if len(groups) == 1:
                return Plan([job(next(iter(groups)), guide)])
            jobs = [job(number, channels.only_for(guide, names), len(groups)) for number, names in groups.items()]
            return Plan(
                jobs, lambda results: channels.join_speakers(list(zip(groups.values(), results, strict=True)), guide)
            )
        needs_one_channel = not isinstance(guide, Transcript) or (guide.words and not _is_timed(guide))
        if self.channel == "each" and needs_one_channel:
            raise SegnetError(f"{source.name}: channel=each needs no transcript, or one with times; give one channel")
        jobs = [job(None if isinstance(self.channel, str) else self.channel, guide)]
        if isinstance(guide, Transcript):
            return Plan(jobs, lambda results: with_speakers(results[0], guide))
        return Plan(jobs)

    def _speaker_channels(self, source: AudioSource, transcript: Transcript) -> dict[str | None, int]:
        if self.channel not in (None, "each"):
            return {}
        with naming(source.name):
            if self.speakers and not _is_timed(transcript):
                raise SegnetError("speaker_channels= needs a transcript with times; give one, or leave the key out")
            named = channels.named_channels(self.speakers, transcript.lines) if self.speakers else {}
        if not _is_timed(transcript) or all(line.speaker in named for line in transcript.lines):
            return named
        levels = source.levels()
        if levels is None:
            return named
        return find_channels(levels, transcript.lines) | named


def _is_timed(transcript: Transcript) -> bool:
    return any(line.start is not None for line in transcript.lines)


def carry_out(
    plans: Sequence[Plan], annotator: Annotator, advance: Callable[[Seconds], None] = lambda seconds: None
) -> Iterator[tuple[Plan, Annotation | Exception]]:
    """Yield each plan, in order, with its recording's annotation or the first error that it met."""
    results = annotator.annotate([job for plan in plans for job in plan.jobs], advance)
    for plan in plans:
        parts = [next(results)[1] for _ in plan.jobs]
        annotations = [part for part in parts if isinstance(part, Annotation)]
        errors = [part for part in parts if isinstance(part, Exception)]
        yield plan, errors[0] if errors else plan.join(annotations)
    next(results, None)
