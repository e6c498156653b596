"""`cut`: write each interval of a tier as an audio file, or trim the silence off each recording."""

import re
from dataclasses import astuple, dataclass, fields
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from segnet import io
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.annotation.names import TIER_NAMES, tier_kind
from segnet.corpora.label_folder import LabelFolder
from segnet.corpora.labelled import Labelled, MethodKeys, list_recordings
from segnet.errors import SegnetError, suggest
from segnet.io.clips import CLIP_FORMATS, write_clip
from segnet.io.files import PathLike, is_inside, warn
from segnet.io.tiers import matching_tiers
from segnet.keys import command, seconds
from segnet.phonetics import spoken
from segnet.phonetics.derived_tiers import speech_of
from segnet.reporting import Failures, Progress, count, log

if TYPE_CHECKING:
    from segnet.inference.choice import AnyMethod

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
    """The `clips` that `cut` wrote, and the CSV file `manifest` that lists them."""

    clips: tuple[Clip, ...]
    manifest: Path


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
    max_speech: Seconds | None = None,
    format: str = "wav",
    overwrite: bool = False,
    min_pause: Seconds = 0.2,
    encoding: str | None = None,
    weights: PathLike | None = None,
    convention: str | None = None,
    sensitivity: float | None = None,
    device: str = "auto",
    progress: Progress | None = None,
    **keys: Any,
) -> CutResult:
    """Write each interval of `tier` as an audio file in `out`, or with `trim` one file for each recording.

    The arguments are the keys of `segnet cut`.
    """
    if format not in CLIP_FORMATS:
        raise SegnetError(f"format={format} is not written; {suggest(str(format), CLIP_FORMATS)}")
    seconds(padding=padding, min_duration=min_duration, min_pause=min_pause)
    kind = tier_kind(str(tier)) or str(tier)
    if max_speech is not None and (trim or kind != "speech"):
        raise SegnetError("max_speech= splits stretches of speech; use it with tier=speech, and without trim=")
    source, folder, outputs, failures = Path(input), Path(out), io.Outputs(overwrite), Failures()
    outputs.check(manifest := folder / "manifest.csv")
    recordings = list_recordings(source, encoding, failures)
    if is_inside(folder, source):  # the clips of an earlier run are not recordings
        recordings = {key: each for key, each in recordings.items() if not is_inside(each.path, folder)}
    labeller = MethodKeys(
        method, device, weights=weights, convention=convention, sensitivity=sensitivity, max_speech=max_speech
    )
    labelled = Labelled.find(source, recordings, labels, labeller, encoding, failures)
    if labelled.folder is None and kind not in (found := labeller.segmenter.method.tiers):
        raise SegnetError(f"{labeller.choice} finds no {tier}; choose tier= among {', '.join(found)}")

    clips = []
    read = partial(_read_tier, kind=kind, name=str(tier), min_pause=min_pause)
    for recording, annotation in labelled.each(read, failures, progress):
        with failures.catch(recording.path):
            info, said = io.audio_info(recording), spoken(annotation[kind], annotation)
            if max_speech is not None and labelled.folder:  # a method has split its own
                said = _split(said, labelled.folder.read_as_written(recording.key), recording, max_speech)
            for number, each in enumerate(_intervals(recording, said, info.duration, min_duration, trim), 1):
                start, end = max(0, each.start - padding), min(info.duration, each.end + padding)
                stem = recording.key if trim else f"{recording.key}/{number:04}_{_file_name(each.label)}"
                if (end - start) * info.sample_rate > 1:
                    _write(part := recording.part(start, end), path := folder / f"{stem}.{format}", outputs)
                    clips.append(Clip(path, part.path, round(part.start, 6), round(part.end or 0, 6), each.label))
    rows = [(each.file.relative_to(folder).as_posix(), str(each.source), *astuple(each)[2:]) for each in clips]
    with outputs.write(manifest) as file:
        file.write("".join(io.csv_lines([[each.name for each in fields(Clip)], *rows])).encode(errors="replace"))
    log.info(f"{count(len(clips), 'clip')} in {folder}, listed in {manifest.name}")
    return failures.finish(CutResult(tuple(clips), manifest))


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
