"""`segnet plot` as a function: write a picture of each recording."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from segnet import io
from segnet.annotation import Annotation, Seconds
from segnet.corpora.label_folder import LabelFolder
from segnet.corpora.labelled import MethodKeys, list_recordings
from segnet.errors import SegnetError
from segnet.io.files import PathLike, warn
from segnet.keys import command, no_effect
from segnet.plotting import recording as one
from segnet.reporting import Failures, Progress, log, stage

if TYPE_CHECKING:
    from segnet.inference.choice import AnyMethod

PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
DPI_RANGE = (30, 1200)


@command
def plot(
    input: PathLike,
    out: PathLike,
    *,
    method: "AnyMethod" = None,
    labels: PathLike | None = None,
    transcripts: PathLike | None = None,
    reference: PathLike | None = None,
    start: Seconds = 0.0,
    end: Seconds | None = None,
    curves: bool = True,
    channel: int | None = None,
    overwrite: bool = False,
    transcript_tier: str | Sequence[str] | None = None,
    dictionary: PathLike | None = None,
    language: str | None = None,
    spelling: PathLike | None = None,
    inventory: str = "auto",
    dpi: int = 130,
    encoding: str | None = None,
    weights: PathLike | None = None,
    convention: str | None = None,
    sensitivity: float | None = None,
    device: str = "auto",
    progress: Progress | None = None,
    **keys: Any,
) -> dict[str, Path]:
    """Write a picture of each recording in `input`, and return the files by the recordings' keys.

    The arguments are the keys of `segnet plot`.
    """
    if not DPI_RANGE[0] <= (dpi or 0) <= DPI_RANGE[1]:
        raise SegnetError(f"dpi={dpi}: give a number from {DPI_RANGE[0]} to {DPI_RANGE[1]}")
    if labels and transcripts:
        raise SegnetError("labels= and transcripts= both say which tiers to draw; give one of them")
    if not transcripts and (transcript_tier or dictionary or language or spelling):
        raise SegnetError("transcript_tier=, dictionary=, language= and spelling= are for aligning; give transcripts=")
    if transcripts:
        no_effect("on the alignment of transcripts=", convention=convention, sensitivity=sensitivity)
    elif inventory != "auto":
        no_effect("with no transcripts=", inventory=inventory)
    outputs, failures, written = io.Outputs(overwrite), Failures(), {}
    recordings = list_recordings(input, encoding, failures)
    paths = _picture_paths(Path(out), list(recordings))
    found, true = (None if root is None else LabelFolder(root, recordings, encoding) for root in (labels, reference))
    labeller = MethodKeys(method, device, weights=weights, convention=convention, sensitivity=sensitivity)
    segmenter = labeller.segmenter if labels is None or labeller.is_named else None
    align = None
    if transcripts:
        reader = io.TranscriptReader(dictionary, inventory, encoding, language, spelling, tier=transcript_tier)
        align = _aligner(labeller, Path(transcripts), reader, list(recordings.values()), encoding)
    with stage(progress, "Drawing", len(recordings)) as advance:
        for key, recording in recordings.items():
            with failures.catch(recording.path):
                outputs.check(paths[key])
                audio = recording if channel is None else replace(recording, channel=channel)
                figure = one.plot(
                    audio,
                    align(audio) if align else found.read_as_written(key) if found else None,
                    method=segmenter,
                    reference=true.read_as_written(key) if true else None,
                    start=start or 0.0,
                    end=end,
                    curves=curves,
                )
                with outputs.write(paths[key]) as file:
                    figure.savefig(file, format=paths[key].suffix[1:].lower(), dpi=dpi)
                written[key] = paths[key]
            advance(1)
    if written:
        log.info(f"wrote {next(iter(paths.values())) if len(paths) == 1 else out}")
    return failures.finish(written)


def _aligner(
    method: MethodKeys, source: Path, reader: io.TranscriptReader, recordings: list[io.Recording], encoding: str | None
) -> Callable[[io.Recording], Annotation]:
    """Return the function that aligns a recording with its transcript in `source`."""
    from segnet.inference.labelling.guides import Guides
    from segnet.methods.registry import require_task

    require_task(method.segmenter.method, str(method.choice), has_transcript=True, has_alignment=False)
    guides = Guides.find(source, "transcript", recordings, encoding).by_key

    def align(recording: io.Recording) -> Annotation:
        if (guide := guides.get(recording.key)) is None:
            raise SegnetError(f"has no transcript; add one for '{recording.key}' to {source}")
        aligned = method.segmenter(
            recording, transcript=reader.read(guide) if isinstance(guide, Path) else reader.parse(guide)
        )
        if aligned.doubt:
            warn(f"{recording.path}: {aligned.doubt}")
        return aligned

    return align


def _picture_paths(out: Path, keys: list[str]) -> dict[str, Path]:
    if not out.suffix or out.is_dir():
        return {key: out / f"{key}.png" for key in keys}
    if out.suffix.lower() not in PICTURE_SUFFIXES:
        raise SegnetError(f"{out}: not a picture's name; end it in {', '.join(PICTURE_SUFFIXES)}, or give a folder")
    if len(keys) > 1:
        raise SegnetError(f"{out}: one picture cannot hold {len(keys)} recordings; give a folder as out=")
    return dict.fromkeys(keys, out)
