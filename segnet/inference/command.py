"""`infer`: label recordings, align their transcripts, or refine their alignments."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import torch

import segnet
from segnet import io
from segnet.annotation import Seconds
from segnet.errors import SegnetError, suggest
from segnet.inference.choice import AnyMethod, describe_method, load_method, with_files
from segnet.inference.labelling.guides import Guides
from segnet.inference.labelling.labeller import FileLabeller, Task
from segnet.inference.labelling.plans import Channel, ChannelChoice, SpeakerChannels
from segnet.inference.reviewing import review
from segnet.inference.sharing.devices import choose_devices
from segnet.inference.sharing.schedule import in_shard, rough_duration
from segnet.inference.sharing.workers import Workers
from segnet.io.files import PathLike, warn
from segnet.io.formats import subtitles
from segnet.keys import command, whole_number
from segnet.methods.registry import require_task
from segnet.reporting import Failures, Progress, count, listed, log, stage


@dataclass(frozen=True)
class InferResult:
    """What `infer` did.

    Attributes:
        out: The folder of the results.
        files: The label file of each recording, by its key, which is its relative path with no suffix.
        skipped: The keys among them that an earlier run had already done.
        duration: The seconds of audio that this run labelled.
        doubtful: The reason for each alignment that should be checked, by key, the worst first.
        unknown_words: The words that were not in the dictionary.
        unsaid_words: The words that were written but not heard, by key.
    """

    out: Path
    files: dict[str, Path]
    skipped: tuple[str, ...]
    duration: Seconds
    doubtful: dict[str, str]
    unknown_words: tuple[str, ...]
    unsaid_words: dict[str, tuple[str, ...]]


@command
def infer(
    input: PathLike,
    out: PathLike,
    *,
    method: AnyMethod = None,
    format: str = "textgrid",
    overwrite: bool = False,
    weights: PathLike | None = None,
    convention: str | None = None,
    sensitivity: float | None = None,
    max_speech: Seconds | None = None,
    transcripts: PathLike | None = None,
    transcript_tier: str | Sequence[str] | None = None,
    dictionary: PathLike | None = None,
    language: str | None = None,
    spelling: PathLike | None = None,
    stress: bool = False,
    mark_doubts: bool = False,
    line_length: int = subtitles.LINE_LENGTH,
    alignments: PathLike | None = None,
    tier: str | None = None,
    inventory: str = "auto",
    encoding: str | None = None,
    channel: Channel = None,
    speaker_channels: SpeakerChannels = None,
    device: str | torch.device = "auto",
    workers: int | None = None,
    shard: int = 0,
    shards: int = 1,
    precision: str = "float32",
    batch_seconds: Seconds | None = None,
    progress: Progress | None = None,
    **keys: Any,
) -> InferResult:
    """Find speech, syllables and phones in the recordings of `input`, and write a label file for each in `out`.

    With `transcripts` it aligns them, and with `alignments` it refines them. A second call does only what is missing
    or has changed. The arguments are the keys of `segnet infer`. `progress` counts seconds of audio, roughly.
    """
    devices = choose_devices(device)
    whole_number("workers", workers, least=1)
    shard, shards = _check_shard(shard, shards)
    recordings, problems = io.find_recordings(input, encoding)
    built, choice = load_method(
        method, weights=weights, convention=convention, sensitivity=sensitivity, max_speech=max_speech
    )
    require_task(built, str(choice), bool(transcripts), bool(alignments))
    if tier and not (transcripts or alignments or tier in built.tiers):
        raise SegnetError(f"tier={tier}: {choice} writes no such tier; {suggest(tier, built.tiers)}")
    if (dictionary or language) and not transcripts:
        raise SegnetError("dictionary= and language= are for aligning words; also give transcripts=")
    text_keys: dict[str, object] = {"transcript_tier": transcript_tier, "spelling": spelling, "stress": stress}
    text_keys |= {"speaker_channels": speaker_channels}
    if not transcripts and (given := [key for key, value in text_keys.items() if value]):
        raise SegnetError(f"{given[0]}= is for aligning words; also give transcripts=")
    io.label_suffix(format)
    if not (transcripts or alignments) and (mark_doubts or (format.lower() in subtitles.FORMATS and not tier)):
        raise SegnetError(f"{'mark_doubts=true' if mark_doubts else f'format={format}'} needs text; give transcripts=")
    channels = ChannelChoice.of(channel, speaker_channels)
    whole_number("line_length", line_length, least=10)

    # The keys, besides the method's, whose change makes a result out of date.
    decisive: dict[str, object] = {
        "format": format,
        "channel": channel,
        "precision": precision,
        "dictionary": dictionary,
    }
    decisive |= {"language": language, "tier": tier, "inventory": inventory, "encoding": encoding}
    added = text_keys | {"mark_doubts": mark_doubts, "line_length": format.lower() in subtitles.FORMATS and line_length}
    decisive |= {key: value for key, value in added.items() if value}  # unset, they leave older results up to date
    labeller = FileLabeller(
        _writable(Path(out)),
        io.fingerprint(segnet.__version__, [describe_method(choice), with_files(decisive)], bool(transcripts)),
        format,
        io.Outputs(overwrite),
        channels,
        io.TranscriptReader(dictionary, inventory, encoding, language, spelling, stress, transcript_tier)
        if transcripts
        else None,
        tier,
        io.load_inventory(inventory, encoding=encoding) if alignments and inventory != "auto" else inventory,
        encoding,
        mark_doubts,
        line_length or subtitles.LINE_LENGTH,
    )

    failures = Failures()
    failures.add_all(problems)
    ours = [recording for recording in recordings if in_shard(recording.key, shard, shards)]
    if source := transcripts or alignments:
        guides = Guides.find(Path(source), "transcript" if transcripts else "alignment", recordings, encoding)
        guides.report_missing(ours, failures)
        if shard == 0:
            other_files = [Path(name) for name in (dictionary, inventory, spelling) if name]
            guides.report_spare(Path(input), recordings, other_files, failures)
        tasks = [
            Task(each, rough_duration(each), guides.by_key[each.key]) for each in ours if each.key in guides.by_key
        ]
    else:
        tasks = [Task(each, rough_duration(each)) for each in ours]

    durations: dict[io.Recording, Seconds | None] = {}
    labelling = stage(progress, "Labelling", sum(task.rough_duration for task in tasks))
    for outcome in Workers(built, devices, workers, precision, batch_seconds).label(labeller, tasks, labelling):
        if outcome.error is None:
            durations[outcome.recording] = outcome.duration
        else:
            failures.add(outcome.recording.path, outcome.error)
    return failures.finish(_summarise(labeller, durations, recordings if source else [], failures))


def _check_shard(shard: int | None, shards: int | None) -> tuple[int, int]:
    number, total = whole_number("shard", shard, least=0) or 0, whole_number("shards", shards, least=1) or 1
    if number >= total:
        raise SegnetError(f"shard={number}: shards count from 0, and with shards={total} the last is {total - 1}")
    return number, total


def _writable(out: Path) -> Path:
    nearest = next(folder for folder in (out, *out.absolute().parents) if folder.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise SegnetError(f"{nearest}: not a folder that can be written to; choose another out=")
    return out


def _summarise(
    labeller: FileLabeller,
    durations: dict[io.Recording, Seconds | None],
    guided: list[io.Recording],
    failures: Failures,
) -> InferResult:
    """Log what was done, and write the lists of what to check for the recordings that were aligned or refined."""
    out, notes = labeller.out, []
    files = dict(sorted((each.key, labeller.path(each)) for each in durations))
    skipped = tuple(sorted(each.key for each, duration in durations.items() if duration is None))
    seconds = sum(filter(None, durations.values()))
    if files:
        already = f"; {count(len(skipped), 'file')} already done" if skipped else ""
        log.info(f"labelled {count(len(files) - len(skipped), 'file')} ({_length(seconds)}) in {out}{already}")
    if files and guided:
        with failures.catch(out):
            keys = [recording.key for recording in guided]
            notes = review.write_lists(out, keys, labeller.outputs, of_words=labeller.reader is not None)
    if sources := sorted({note.source for note in notes if note.source}):
        log.info(f"pronunciations came from {listed(sources, 3)}")
    if doubtful := {note.key: note.doubt for note in notes if note.doubt}:
        key, doubt = next(iter(doubtful.items()))
        warn(f"low confidence in {count(len(doubtful), 'file')}, worst {key} ({doubt}); see {out / review.TO_CHECK}")
    if words := sorted({word for note in notes for word in note.unknown_words}):
        advice = f"see {out / review.UNKNOWN_WORDS}"
        if len(words) > 20 and any("English" in source for source in sources):
            advice += ", and if the text is not English, give language=, spelling= or dictionary="
        warn(f"{count(len(words), 'word')} not in the dictionary ({listed(words, 5)}); {advice}")
    if unsaid := {note.key: tuple(note.unsaid_words) for note in notes if note.unsaid_words}:
        total = count(sum(map(len, unsaid.values())), "word")
        warn(f"left out {total} that were not heard, in {count(len(unsaid), 'file')}; see {out / review.UNSAID_WORDS}")
    return InferResult(out, files, skipped, seconds, doubtful, tuple(words), unsaid)


def _length(seconds: float) -> str:
    value, unit = (
        (seconds, "s") if seconds < 120 else (seconds / 60, "min") if seconds < 7200 else (seconds / 3600, "h")
    )
    return f"{value:.1f} {unit} of audio"
