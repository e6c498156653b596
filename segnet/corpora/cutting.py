"""`cut`: write each interval of a tier or each sentence as an audio file, or trim the silence off each recording."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import astuple, dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from segnet import io
from segnet.annotation import Annotation, Interval, PointTier, Seconds, Tier
from segnet.annotation.events import events_of
from segnet.annotation.names import TIER_NAMES, tier_kind
from segnet.corpora.label_folder import LabelFolder
from segnet.corpora.labelled import Labelled, MethodKeys, list_recordings
from segnet.corpora.sentences import Limits, sentences_of
from segnet.corpora.speech_corpus import (
    FOLDER,
    MANIFESTS,
    SentenceClip,
    check_manifests,
    clip_name,
    clip_tiers,
    durations,
)
from segnet.errors import SegnetError, suggest
from segnet.io.clips import CLIP_FORMATS, write_clip
from segnet.io.cores import core_count
from segnet.io.files import PathLike, is_inside, naming, warn
from segnet.io.tiers import matching_tiers
from segnet.io.transcripts.reader import name_list
from segnet.keys import command, no_effect, seconds, whole_number
from segnet.phonetics import spoken
from segnet.phonetics.derived_tiers import speech_of
from segnet.reporting import Failures, Progress, count, log

if TYPE_CHECKING:
    from segnet.inference.choice import AnyMethod

MANIFEST, LEFT_OUT = "manifest.csv", "left_out.csv"
SENTENCES = "sentences"
USUAL_LONGEST: Seconds = 15.0
USUAL_PADDING: Seconds = 0.1
USUAL_PAUSE: Seconds = 0.2
USUAL_HOP = 256
_NAME_LETTERS = 24


@dataclass(frozen=True)
class Clip:
    """An audio `file` that `cut` wrote: the part of `source` from `start` to `end`, padding included.

    `label` is that of the interval, or for a trimmed recording the name of the tier.
    """

    file: Path
    source: Path
    start: Seconds
    end: Seconds
    label: str


@dataclass(frozen=True)
class CutResult:
    """The `clips` that `cut` wrote, and the CSV file `manifest` that lists them.

    `left_out` has the sentences that were not written, each with its recording, times and text, and the reason.
    """

    clips: tuple[Clip, ...]
    manifest: Path
    left_out: tuple[tuple[str, Seconds, Seconds, str, str], ...] = ()


@command
def cut(
    input: PathLike,
    out: PathLike,
    *,
    labels: PathLike | None = None,
    method: "AnyMethod" = None,
    tier: str = "speech",
    trim: bool = False,
    padding: Seconds = 0.0,
    min_duration: Seconds = 0.0,
    max_duration: Seconds | None = None,
    manifest: str | Sequence[str] | None = None,
    hop_length: int = USUAL_HOP,
    max_speech: Seconds | None = None,
    format: str = "wav",
    overwrite: bool = False,
    min_pause: Seconds = USUAL_PAUSE,
    encoding: str | None = None,
    weights: PathLike | None = None,
    convention: str | None = None,
    sensitivity: float | None = None,
    device: str = "auto",
    workers: int | None = None,
    progress: Progress | None = None,
    **keys: Any,
) -> CutResult:
    """Write each interval of `tier` as an audio file in `out`, or with `trim` one file for each recording.

    The arguments are the keys of `segnet cut`.
    """
    if format not in CLIP_FORMATS:
        raise SegnetError(f"format={format} is not written; {suggest(str(format), CLIP_FORMATS)}")
    seconds(padding=padding, min_duration=min_duration, min_pause=min_pause)
    whole_number("workers", workers, least=1)
    whole_number("hop_length", hop_length, least=1)
    manifests = name_list(manifest)
    check_manifests(manifests)
    kind = tier_kind(str(tier)) or str(tier)
    if max_speech is not None and (trim or kind != "speech"):
        raise SegnetError("max_speech= splits stretches of speech; use it with tier=speech, and without trim=")
    source, folder, outputs, failures = Path(input), Path(out), io.Outputs(overwrite), Failures()
    outputs.check(folder / MANIFEST)
    recordings = list_recordings(source, encoding, failures)
    if is_inside(folder, source):  # the clips of an earlier run are not recordings
        recordings = {key: each for key, each in recordings.items() if not is_inside(each.path, folder)}
    labeller = MethodKeys(
        method, device, weights=weights, convention=convention, sensitivity=sensitivity, max_speech=max_speech
    )
    labelled = Labelled.find(source, recordings, labels, labeller, encoding, failures)
    if min_pause != USUAL_PAUSE and (labelled.folder is None or kind != "speech"):
        no_effect("unless speech is made from label files; a method has method.min_pause=", min_pause=min_pause)
    is_for_sentences = bool(manifests) or max_duration is not None
    writer = _Writer(folder, format, outputs, failures, workers)
    if kind == SENTENCES and (is_for_sentences or not _has_tier(labelled, SENTENCES)):
        if labelled.folder is None or trim:
            raise SegnetError("tier=sentences cuts aligned transcripts; give those as labels=, and no trim=")
        limits = Limits(min_duration, USUAL_LONGEST if max_duration is None else max_duration, padding or USUAL_PADDING)
        return failures.finish(_cut_sentences(labelled, limits, manifests, hop_length, writer, progress))
    if is_for_sentences:
        raise SegnetError("max_duration= and manifest= are for tier=sentences")
    if hop_length != USUAL_HOP:
        no_effect("without tier=sentences", hop_length=hop_length)
    if labelled.folder is None and kind not in labeller.segmenter.method.tiers:
        found = ", ".join(labeller.segmenter.method.tiers)
        raise SegnetError(f"{labeller.choice} finds no {tier}; choose tier= among {found}")

    clips = []
    read = partial(_read_tier, kind=kind, name=str(tier), min_pause=min_pause)
    for recording, annotation in labelled.each(read, failures, progress):
        with failures.catch(recording.path):
            info, said = io.audio_info(recording), _intervals_of(annotation, kind)
            if max_speech is not None and labelled.folder:  # a method has split its own
                said = _split(said, labelled.folder.read_as_written(recording.key), recording, max_speech)
            planned = []
            for number, each in enumerate(_intervals(recording, said, info.duration, min_duration, trim), 1):
                start, end = max(0, each.start - padding), min(info.duration, each.end + padding)
                stem = recording.key if trim else f"{recording.key}/{number:04}_{_file_name(each.label)}"
                if (end - start) * info.sample_rate > 1:
                    planned.append((recording.part(start, end), stem, each.label))
            clips += writer.write(planned)
    return failures.finish(writer.finish(clips))


@dataclass(frozen=True)
class _Writer:
    folder: Path
    format: str
    outputs: io.Outputs
    failures: Failures
    workers: int | None

    def write(self, planned: Sequence[tuple[io.Recording, str, str]]) -> list[Clip]:
        """Write parts of recordings, each with its file's stem and its label, on several threads."""
        paths = [self.folder / f"{stem}.{self.format}" for _, stem, _ in planned]
        with ThreadPoolExecutor(self.workers or core_count()) as pool:
            list(pool.map(partial(_write, outputs=self.outputs), [part for part, _, _ in planned], paths))
        return [
            Clip(path, part.path, round(part.start, 6), round(part.end or 0, 6), label)
            for path, (part, _, label) in zip(paths, planned, strict=True)
        ]

    def write_file(self, name: str, content: bytes) -> None:
        with self.outputs.write(self.folder / name) as file:
            file.write(content)

    def write_table(self, name: str, rows: Sequence[Sequence[object]]) -> None:
        self.write_file(name, "".join(io.csv_lines(rows)).encode(errors="replace"))

    def finish(self, clips: Sequence[Clip]) -> CutResult:
        rows = [(each.file.relative_to(self.folder).as_posix(), str(each.source), *astuple(each)[2:]) for each in clips]
        self.write_table(MANIFEST, [[each.name for each in fields(Clip)], *rows])
        log.info(f"{count(len(clips), 'clip')} in {self.folder}, listed in {MANIFEST}")
        return CutResult(tuple(clips), self.folder / MANIFEST)


def _has_tier(labelled: Labelled, name: str) -> bool:
    """Say whether the user's first label file has a tier of that name."""
    with suppress(SegnetError, StopIteration):
        return labelled.folder is not None and name in labelled.folder.read_as_written(
            next(iter(labelled.folder.paths))
        )
    return False


def _intervals_of(annotation: Annotation, kind: str) -> Tier:
    """A point is cut as an interval of no duration, to which the padding is added."""
    tier: Tier | PointTier = annotation[kind]
    return spoken(tier, annotation) if isinstance(tier, Tier) else Tier(kind, events_of(tier))


def _cut_sentences(
    labelled: Labelled,
    limits: Limits,
    manifests: Sequence[str],
    hop_length: int,
    writer: _Writer,
    progress: Progress | None,
) -> CutResult:
    if not limits.longest > limits.shortest:
        raise SegnetError(f"max_duration={limits.longest}: give seconds, more than min_duration={limits.shortest}")
    clips, written, left_out = [], [], []
    for recording, labels in labelled.each(LabelFolder.read_as_written, writer.failures, progress):
        with writer.failures.catch(recording.path), naming(recording.path):
            numbered = list(enumerate(sentences_of(labels, io.audio_info(recording).duration, limits), 1))
            left_out += [(recording.key, s.start, s.end, s.written, s.doubt) for _, s in numbered if s.doubt]
            kept = [
                (f"{FOLDER}/{clip_name(recording.key, number)}", each) for number, each in numbered if not each.doubt
            ]
            own = writer.write([(recording.part(each.start, each.end), stem, each.written) for stem, each in kept])
            for clip, (_, sentence) in zip(own, kept, strict=True):
                tiers, info = clip_tiers(labels, sentence), io.audio_info(clip.file)
                with writer.outputs.write(clip.file.with_suffix(".TextGrid")) as file:
                    io.write_labels(tiers, clip.file.with_suffix(".TextGrid"), file=file)
                samples = round(info.duration * info.sample_rate)
                written.append(
                    SentenceClip(clip.file, recording, sentence, tiers, info.sample_rate, samples, info.channels)
                )
            clips += own
    for files in (durations(written, hop_length), *(MANIFESTS[name](written) for name in manifests)):
        for name, content in files:
            writer.write_file(name, content)
    writer.write_table(LEFT_OUT, [("file", "start", "end", "text", "reason"), *left_out])
    if left_out:
        warn(f"left out {count(len(left_out), 'sentence')}; see {writer.folder / LEFT_OUT}")
    return replace(writer.finish(clips), left_out=tuple(left_out))


def _read_tier(folder: LabelFolder, key: str, kind: str, name: str, min_pause: Seconds) -> Annotation:
    """Aligners write no speech tier, but their other tiers show where the speech is."""
    try:
        return folder.read_tier(key, kind, None if name in TIER_NAMES else name)
    except SegnetError:
        if name != "speech" or (speech := speech_of(labels := folder.read_as_written(key), min_pause)) is None:
            raise
        return Annotation((speech,), labels.duration)


def _split(speech: Tier, labels: Annotation, recording: io.Recording, max_speech: Seconds) -> Tier:
    """Split between the words, syllables or phones of a single speaker, and otherwise where the audio is quietest."""
    from segnet.decode.splitting import check_max_speech, dips, gaps, split_speech

    def quiet_places(stretch: Interval) -> Tier:
        samples = io.read_audio(recording.part(stretch.start, stretch.end), 8000)
        power = np.square(samples[: len(samples) // 80 * 80]).reshape(-1, 80).mean(axis=1)
        return dips(10 * np.log10(power + 1e-10), lambda frame: stretch.start + (frame + 0.5) / 100)

    check_max_speech(max_speech)
    for kind in ("words", "syllables", "phones"):
        if len(tiers := matching_tiers(labels, kind)) == 1 and tiers[0]:
            return split_speech(speech, gaps(spoken(tiers[0], labels)), max_speech)
    long = (each for each in speech if each.duration >= max_speech)
    return split_speech(speech, [place for each in long for place in quiet_places(each)], max_speech)


def _intervals(recording: io.Recording, tier: Tier, duration: Seconds, least: Seconds, trim: bool) -> list[Interval]:
    intervals = [each for each in tier if each.duration >= least - 1e-9]
    if not intervals:
        warn(f"{recording.path}: nothing to cut, as its {tier.name} tier has no interval that is long enough")
    elif intervals[-1].start >= duration:
        raise SegnetError(f"its labels go on past its end at {duration:g} s; check that they are a pair")
    return [Interval(intervals[0].start, intervals[-1].end, tier.name)] if trim and intervals else intervals


def _file_name(label: str) -> str:
    """Keep of a label what any file system takes."""
    return re.sub(r"[^\w\u0300-\u036f-]+", "_", label)[:_NAME_LETTERS].strip("_") or "clip"


def _write(clip: io.Recording, path: Path, outputs: io.Outputs) -> None:
    if path.exists() and path.samefile(clip.path):
        raise SegnetError("the clip would replace the recording itself; choose another out=")
    made_from = io.fingerprint(clip)
    if not outputs.is_done(path, made_from):
        with outputs.write(path, made_from) as file:
            write_clip(clip, file, path.suffix[1:])
