"""`segnet cut`."""

import re
from collections.abc import Iterator
from pathlib import Path

from omegaconf import DictConfig

from segnet import io
from segnet.annotation import Interval, Tier
from segnet.cli.console import Failures, count, report
from segnet.cli.labelled import labelled_recordings, list_recordings
from segnet.errors import SegnetError, suggest
from segnet.evaluation.pictures import part_of
from segnet.io.clips import CLIP_FORMATS, write_clip
from segnet.io.files import is_inside, warn
from segnet.phonetics import spoken

MANIFEST_COLUMNS = ("file", "source", "start", "end", "label")
_NAME_LETTERS = 24


def run(config: DictConfig) -> None:
    """Write the clips and their manifest."""
    _check(config)
    out, outputs, failures = Path(config.out), io.Outputs(config.overwrite), Failures()
    outputs.check(out / "manifest.csv")
    rows = []
    for recording, annotation in labelled_recordings(config, _sources(config, failures), failures, config.tier):
        with failures.catch(recording.path):
            for name, label, clip in _clips(config, recording, annotation.interval_tiers[0]):
                _write(clip, out / name, outputs)
                rows.append((name, str(clip.path), round(clip.start, 6), round(clip.end or 0, 6), label))
    with outputs.write(out / "manifest.csv") as file:
        file.write("".join(io.csv_lines([MANIFEST_COLUMNS, *rows])).encode(errors="replace"))
    report(f"{count(len(rows), 'clip')} in {out}, listed in manifest.csv")
    failures.finish(None)


def _check(config: DictConfig) -> None:
    if config.format not in CLIP_FORMATS:
        raise SegnetError(f"format={config.format} is not written; {suggest(str(config.format), CLIP_FORMATS)}")
    for key in ("padding", "min_duration"):
        if config[key] is None or not config[key] >= 0:
            raise SegnetError(f"{key}={config[key]}: give seconds, 0 or more")


def _sources(config: DictConfig, failures: Failures) -> dict[str, io.Recording]:
    """Find the recordings, without the clips that an earlier run left in a folder within `input`."""
    recordings, out = list_recordings(config.input, config.encoding, failures), Path(config.out)
    if not is_inside(out, Path(config.input)):
        return recordings
    return {key: each for key, each in recordings.items() if not is_inside(each.path, out)}


def _clips(config: DictConfig, recording: io.Recording, tier: Tier) -> Iterator[tuple[str, str, io.Recording]]:
    """Give each clip's path within `out`, its label and its stretch of audio."""
    info = io.audio_info(recording)
    intervals = [each for each in spoken(tier) if each.duration >= config.min_duration - 1e-9]
    if not intervals:
        warn(f"{recording.path}: nothing to cut, as its {tier.name} tier has no interval that is long enough")
    elif intervals[-1].start >= info.duration:
        raise SegnetError(f"its labels go on past its end at {info.duration:g} s; check that they are a pair")
    elif config.trim:
        intervals = [Interval(intervals[0].start, intervals[-1].end, tier.name)]
    for number, interval in enumerate(intervals, 1):
        start, end = max(0, interval.start - config.padding), min(info.duration, interval.end + config.padding)
        stem = recording.key if config.trim else f"{recording.key}/{number:04}_{_file_name(interval.label)}"
        if (end - start) * info.sample_rate > 1:
            yield f"{stem}.{config.format}", interval.label, part_of(recording, start, end)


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
