"""`convert`: write label files in another format."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from segnet import io
from segnet.annotation import Annotation
from segnet.errors import SegnetError
from segnet.io.files import PathLike, is_inside, warn
from segnet.io.formats.timit import TIERS as TIMIT_TIERS
from segnet.io.labels import format_of
from segnet.io.pairing import label_files
from segnet.io.recording import audio_beside
from segnet.io.tiers import matching_tiers
from segnet.io.written import load_written, with_confidences
from segnet.keys import command, no_effect
from segnet.reporting import Failures, Progress, count, log, stage

_NEVER_IN_SAMPLES = {".textgrid", ".json", ".csv", ".tsv", ".eaf", ".rttm", ".ctm"}


@dataclass(frozen=True)
class ConvertResult:
    """The `files` that `convert` wrote. In TIMIT's format, a recording has one for each tier."""

    files: tuple[Path, ...]


@command
def convert(
    input: PathLike,
    out: PathLike,
    *,
    format: str | None = None,
    tier: str | None = None,
    suffix: str | None = None,
    sample_rate: int | None = None,
    encoding: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    **keys: Any,
) -> ConvertResult:
    """Write the label files of `input` in another format. The arguments are the keys of `segnet convert`."""
    source, out = Path(input), Path(out)
    is_one_file = format_of(out) is not None and not out.is_dir()
    format = format or (is_one_file and format_of(out)) or "textgrid"
    ending = io.label_suffix(format, tier)
    if sample_rate is not None and not (isinstance(sample_rate, int) and sample_rate > 0):
        raise SegnetError(f"sample_rate={sample_rate} is not a rate; give a whole number of samples a second")
    files = _find(source, out, suffix)
    if is_one_file and len(files) > 1:
        raise SegnetError(f"{source}: holds {len(files)} recordings; give a folder as out=")

    suffixes = {ending.lower(), *(path.suffix.lower() for paths in files.values() for path in paths)}
    if suffixes <= _NEVER_IN_SAMPLES:
        no_effect("on these formats, whose times are not in samples", sample_rate=sample_rate)

    failures, outputs, written = Failures(), io.Outputs(overwrite), []
    with stage(progress, "Converting", len(files)) as advance:
        for key, paths in files.items():
            with failures.catch(paths[0]):
                target = out if is_one_file else out / (key + ending)
                paths = _chosen(paths, target)
                audio = audio_beside(paths[0])
                annotation = _read(paths, audio, sample_rate, encoding)
                split = ending == ".phn" and tier is None and not is_one_file
                for path in _timit_targets(annotation, target) if split else [target]:
                    with outputs.write(path) as file:
                        io.write_labels(
                            annotation, path, format, file=file, tier=tier, sample_rate=sample_rate, audio=audio
                        )
                    written.append(path)
            advance(1)
    log.info(f"wrote {count(len(written), 'file')} to {out}")
    return failures.finish(ConvertResult(tuple(written)))


def _find(source: Path, out: Path, suffix: str | None) -> dict[str, list[Path]]:
    """Find the label files by key, other than earlier results in an `out` that lies below the input."""
    files = label_files(source, ("." + str(suffix).lower().lstrip("."),)) if suffix else label_files(source)
    if is_inside(out, source):
        files = {key: paths for key, paths in files.items() if not is_inside(paths[0], out)}
    if not files:
        raise SegnetError(f"{source}: no label files found; check input= and suffix=")
    return dict(sorted(files.items()))


def _chosen(paths: list[Path], target: Path) -> list[Path]:
    """Of one recording's files take the best, or TIMIT's together, but not the result of an earlier run."""
    is_result = {
        target.resolve(),
        *(target.with_suffix(suffix).resolve() for suffix in TIMIT_TIERS if target.suffix == ".phn"),
    }
    paths = [path for path in paths if path.resolve() not in is_result] or paths
    timit = [path for path in paths if path.suffix.lower() in TIMIT_TIERS]
    chosen = timit if paths[0] in timit else paths[:1]
    for path in paths:
        if path not in chosen:
            warn(f"{path}: passed over for {chosen[0].name}; choose between them with suffix=")
    return chosen


def _read(paths: list[Path], audio: Path | None, sample_rate: int | None, encoding: str | None) -> Annotation:
    """Join the files' tiers. Many formats state no duration, so it is taken from the audio where there is any."""
    parts = [
        with_confidences(io.read_labels(path, sample_rate=sample_rate, encoding=encoding), load_written(path))
        for path in paths
    ]
    durations = [part.duration for part in parts]
    if audio and paths[0].suffix.lower() not in (".textgrid", ".json"):
        with suppress(SegnetError):
            durations.append(io.audio_info(audio).duration)
    return replace(parts[0], tiers=tuple(tier for part in parts for tier in part.tiers), duration=max(durations))


def _timit_targets(annotation: Annotation, target: Path) -> list[Path]:
    present = [suffix for suffix, kind in TIMIT_TIERS.items() if matching_tiers(annotation, kind)]
    return [target.with_suffix(suffix) for suffix in present] or [target]
