"""`segnet plot`."""

from dataclasses import replace
from pathlib import Path

from omegaconf import DictConfig

from segnet import io
from segnet.annotation import Annotation
from segnet.cli.console import Failures, progress, report
from segnet.cli.labelled import LabelFolder, list_recordings, names_a_method
from segnet.cli.settings import load_segmenter
from segnet.errors import SegnetError
from segnet.evaluation import plot

PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
DPI_RANGE = (30, 1200)


def run(config: DictConfig) -> None:
    """Write a picture of each recording."""
    if not DPI_RANGE[0] <= (config.dpi or 0) <= DPI_RANGE[1]:
        raise SegnetError(f"dpi={config.dpi}: give a number from {DPI_RANGE[0]} to {DPI_RANGE[1]}")
    outputs, failures = io.Outputs(config.overwrite), Failures()
    recordings = list_recordings(config.input, config.encoding, failures)
    paths = _picture_paths(Path(config.out), list(recordings))
    labels, reference = (
        root and LabelFolder(root, recordings, config.encoding) for root in (config.labels, config.reference)
    )
    segmenter = load_segmenter(config) if labels is None or names_a_method() else None
    with progress("Drawing", len(recordings)) as advance:
        for key, recording in recordings.items():
            with failures.catch(recording.path):
                outputs.check(paths[key])
                figure = plot(
                    recording if config.channel is None else replace(recording, channel=config.channel),
                    _read(labels, key),
                    method=segmenter,
                    reference=_read(reference, key),
                    start=config.start or 0.0,
                    end=config.end,
                    curves=config.curves,
                )
                with outputs.write(paths[key]) as file:
                    figure.savefig(file, format=paths[key].suffix[1:].lower(), dpi=config.dpi)
            advance(1)
    failures.finish(None)
    report(f"wrote {next(iter(paths.values())) if len(paths) == 1 else config.out}")


def _picture_paths(out: Path, keys: list[str]) -> dict[str, Path]:
    if not out.suffix or out.is_dir():
        return {key: out / f"{key}.png" for key in keys}
    if out.suffix.lower() not in PICTURE_SUFFIXES:
        raise SegnetError(f"{out}: not a picture's name; end it in {', '.join(PICTURE_SUFFIXES)}, or give a folder")
    if len(keys) > 1:
        raise SegnetError(f"{out}: one picture cannot hold {len(keys)} recordings; give a folder as out=")
    return dict.fromkeys(keys, out)


def _read(folder: LabelFolder | None, key: str) -> Annotation | None:
    return None if folder is None else folder.read_as_written(key)
