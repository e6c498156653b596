"""A recording's waveform, spectrogram, curves and tiers on one time axis."""

import math
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from segnet import io
from segnet.annotation import Annotation, Seconds
from segnet.errors import SegnetError
from segnet.plotting.columns import SAMPLE_RATE, Columns, to_columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from segnet.inference import Segmenter
    from segnet.plotting.figure import Panel

_COLUMNS = 2000
_PIECE: Seconds = 120
_Source = io.Recording | np.ndarray


def plot(
    source: Any,
    annotation: Annotation | str | Path | None = None,
    *,
    sample_rate: int | None = None,
    method: "str | Segmenter | None" = None,
    reference: Annotation | str | Path | None = None,
    start: Seconds = 0.0,
    end: Seconds | None = None,
    curves: bool = True,
) -> "Figure":
    """Draw a file, or an array with its `sample_rate`, from `start` to `end`. Save the result with `savefig`.

    `annotation` and `reference` are annotations or label files. `method` is a name or a segmenter: its curves are
    drawn, and its tiers too unless `annotation` is given. With neither, it is the default method.
    """
    from segnet.plotting.figure import draw

    audio, duration = _open(source, sample_rate)
    end = duration if end is None else min(end, duration)
    if not 0 <= start <= end - 0.001:
        raise SegnetError(f"nothing to draw from {start:g} s to {end:g} s; choose a range within 0 to {duration:g} s")
    annotation, reference = (
        io.read_labels(each) if isinstance(each, str | Path) else each for each in (annotation, reference)
    )
    panels: list[Panel] = []
    origin = 0.0
    if annotation is None or (method is not None and curves):
        found, first, panels = _run(method, audio, (start, end), duration, decode=annotation is None)
        annotation, origin = (found, first) if annotation is None else (annotation, origin)
    return draw(_columns(audio, start, end), panels if curves else [], annotation, origin, reference, (start, end))


def _open(source: Any, sample_rate: int | None) -> tuple[_Source, Seconds]:
    if isinstance(source, str | Path):
        source = io.Recording(Path(source).stem, Path(source))
    if isinstance(source, io.Recording):
        return source, io.audio_info(source).duration
    if sample_rate is None:
        raise SegnetError("audio array: its rate is not known; pass sample_rate=")
    samples = io.prepare_audio(source, sample_rate, SAMPLE_RATE)
    return samples, len(samples) / SAMPLE_RATE


def _read(audio: _Source, start: Seconds, end: Seconds, sample_rate: int) -> np.ndarray:
    if isinstance(audio, io.Recording):
        return io.read_audio(audio.part(start, end), sample_rate)
    return io.prepare_audio(audio[round(start * SAMPLE_RATE) : round(end * SAMPLE_RATE)], SAMPLE_RATE, sample_rate)


def _columns(audio: _Source, start: Seconds, end: Seconds) -> Columns:
    """Read a piece at a time, so that hours take no more memory than minutes."""
    count = math.ceil((end - start) / _PIECE)
    pieces = pairwise(np.linspace(start, end, count + 1))
    parts = [to_columns(_read(audio, *piece, SAMPLE_RATE), math.ceil(_COLUMNS / count)) for piece in pieces]
    return Columns(*(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True)))


def _run(
    chosen: "str | Segmenter | None", audio: _Source, span: tuple[Seconds, Seconds], duration: Seconds, decode: bool
) -> tuple[Annotation, Seconds, list["Panel"]]:
    """Run a method on the range and as much around it as can matter. The tiers' times count from the time returned."""
    from segnet.inference import Segmenter, load
    from segnet.methods.registry import require_task
    from segnet.plotting.figure import Panel

    segmenter = chosen if isinstance(chosen, Segmenter) else load(chosen)
    method, (start, end) = segmenter.method, span
    if decode:
        require_task(method, type(method).__name__, has_transcript=False, has_alignment=False)
    frame = method.hop / method.sample_rate
    first, last = max(0, (start - method.context) // frame) * frame, min(duration, end + method.context)
    if isinstance(audio, io.Recording):
        curves, length = segmenter.curves(audio.part(first, last))
    else:
        curves, length = segmenter.curves(_read(audio, first, last, SAMPLE_RATE), SAMPLE_RATE)
    panels = [
        Panel(title, first + method.time(np.arange(curve.shape[-1])), np.atleast_2d(curve))
        for title, curve in method.panels(curves).items()
    ]
    return method.finish(method.decode(curves, length)) if decode else Annotation((), length), first, panels
