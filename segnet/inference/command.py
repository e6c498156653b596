"""`infer`: label recordings, align their transcripts, or refine their alignments."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import torch

import segnet
from segnet import io
from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.inference.choice import AnyMethod, describe_method, load_method, stored_method
from segnet.inference.labelling.checks import check_keys, check_speaker
from segnet.inference.labelling.guides import Guides
from segnet.inference.labelling.guiding import Alignments, Guiding, LabelFiles, Recognised, Transcripts
from segnet.inference.labelling.labeller import FileLabeller, Task
from segnet.inference.labelling.options import Layout, Reading
from segnet.inference.labelling.plans import Channel, ChannelChoice, SpeakerChannels
from segnet.inference.labelling.pooling import by_speaker, with_pools
from segnet.inference.recognition.transcriber import Transcriber
from segnet.inference.reviewing import review
from segnet.inference.sharing.devices import choose_devices
from segnet.inference.sharing.schedule import in_shard, rough_duration
from segnet.inference.sharing.workers import Workers
from segnet.inference.summary import InferResult, summarise
from segnet.io.files import PathLike
from segnet.io.formats import subtitles
from segnet.io.transcripts.reader import name_list
from segnet.keys import command, whole_number
from segnet.methods.registry import require_task
from segnet.reporting import Failures, Progress, stage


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
    transcript_format: str | None = None,
    asr: PathLike | None = None,
    dictionary: PathLike | None = None,
    language: str | None = None,
    spelling: PathLike | None = None,
    stress: bool = False,
    speaker: str | None = None,
    mark_doubts: bool = False,
    line_length: int = subtitles.LINE_LENGTH,
    dependent_tiers: bool = False,
    graphemes: bool = False,
    alignments: PathLike | None = None,
    labels: PathLike | None = None,
    tier: str | Sequence[str] | None = None,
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

    With `transcripts` it aligns them, with `asr` it recognises the words first, and with `alignments` it refines those.
    A second call does only what is missing or has changed.
    The arguments are the keys of `segnet infer`. `progress` counts seconds of audio, roughly.
    """
    devices = choose_devices(device)
    whole_number("workers", workers, least=1)
    shard, shards = _check_shard(shard, shards)
    whole_number("line_length", line_length, least=10)
    recordings, problems = io.find_recordings(input, encoding)
    built, choice = load_method(
        method, weights=weights, convention=convention, sensitivity=sensitivity, max_speech=max_speech
    )
    source = _only_source(transcripts=transcripts, alignments=alignments, labels=labels, asr=asr)
    has_text = source in ("transcripts", "asr")
    require_task(built, str(choice), has_text, source == "alignments")
    reading = Reading(transcript_tier, transcript_format, dictionary, language, spelling, stress, inventory, encoding)
    tiers = name_list(tier)
    keeps_all = source == "alignments" and Layout(format.lower()).holds_many_tiers
    layout = Layout(
        format.lower(),
        () if keeps_all else tiers,
        mark_doubts,
        line_length,
        dependent_tiers,
        graphemes or "graphemes" in tiers,
    )
    channels = ChannelChoice.of(channel, speaker_channels)
    searching = {"convention": convention, "sensitivity": sensitivity, "max_speech": max_speech}
    check_keys(source, built, str(choice), reading, layout, tiers, searching, channels)
    check_speaker(speaker, source, built, str(choice))

    failures = Failures()
    failures.add_all(problems)
    ours = [recording for recording in recordings if in_shard(recording.key, shard, shards)]
    outputs = io.Outputs(overwrite)
    guiding: Guiding | None = None
    guides: Mapping[str, Path | str] = {}
    if asr:
        transcriber = Transcriber(str(asr), language, channel, devices[0])
        guiding, guides = Recognised(reading), transcriber.transcribe(ours, _writable(Path(out)), failures, progress)
    elif transcripts:
        guiding = Transcripts(reading.reader(), encoding)
    elif alignments:
        known = inventory if inventory == "auto" else io.load_inventory(inventory, encoding=encoding)
        guiding = Alignments(tiers[0] if tiers else None, known, encoding)
    elif labels:
        guiding = LabelFiles(encoding)
    if guiding and not asr:
        found = Guides.find(Path(transcripts or alignments or labels or ""), guiding.kind, recordings, encoding)
        found.report_missing(ours, failures)
        if shard == 0:
            other_files = [Path(name) for name in (dictionary, inventory, spelling) if name]
            found.report_spare(Path(input), recordings, other_files, failures)
        guides = found.by_key

    def tasks_of(chosen: list[io.Recording]) -> list[Task]:
        guided = (each for each in chosen if not source or each.key in guides)
        return [Task(each, rough_duration(each), guides.get(each.key)) for each in guided]

    described = describe_method(choice)
    decisive = [described, reading.fingerprint(), layout.fingerprint(), repr(channels), precision, source, tiers]
    stored = reading.stored() | stored_method(described) | {"channel": channel, "speaker_channels": channels.speakers}
    settings = io.fingerprint(segnet.__version__, decisive)
    labeller = FileLabeller(_writable(Path(out)), settings, layout, outputs, channels, guiding, stored)
    workers_at_hand = Workers(built, devices, workers, precision, batch_seconds)
    tasks = tasks_of(ours)
    if speaker is not None:
        speakers = by_speaker(tasks_of(recordings), str(speaker))
        tasks = with_pools(tasks, speakers, labeller, workers_at_hand, progress)
    return failures.finish(_run(workers_at_hand, labeller, tasks, recordings, failures, progress))


def _only_source(**sources: PathLike | None) -> str | None:
    """Name the key that gives each recording something to go by, if one does."""
    given = [key for key, value in sources.items() if value]
    if len(given) > 1:
        raise SegnetError(f"give {given[0]}= or {given[1]}=, not both")
    return given[0] if given else None


def _run(
    workers: Workers,
    labeller: FileLabeller,
    tasks: list[Task],
    recordings: list[io.Recording],
    failures: Failures,
    progress: Progress | None,
) -> InferResult:
    """Do the tasks, and write the lists of what to check for all `recordings`, of which other shards do the rest."""
    files: dict[str, Path] = {}
    durations: dict[str, Seconds | None] = {}
    labelling = stage(progress, "Labelling", sum(task.rough_duration for task in tasks))
    for outcome in workers.label(labeller, tasks, labelling):
        if outcome.error is None:
            files[outcome.recording.key] = labeller.path(outcome.recording)
            durations[outcome.recording.key] = outcome.duration
        else:
            failures.add(outcome.recording.path, outcome.error)
    notes: list[review.Note] = []
    if files and (labeller.guiding or workers.method.lists_doubts):
        with failures.catch(labeller.out):
            keys = [recording.key for recording in recordings]
            has_words = isinstance(labeller.guiding, Transcripts | Recognised)
            notes = review.write_lists(labeller.out, keys, labeller.outputs, has_words)
    return summarise(labeller.out, dict(sorted(files.items())), durations, notes)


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
