"""The drawing behind `plot`. It keeps away from pyplot, so it needs no display and leaves no global state."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

from segnet.annotation import Annotation, PointTier, Seconds, Tier
from segnet.errors import SegnetWarning
from segnet.phonetics import spoken
from segnet.plotting.columns import COLOURS, SAMPLE_RATE, Columns

Span = tuple[Seconds, Seconds]

_WIDTH = 12  # inches
_LETTERS_ACROSS = 165
_LETTERS_UPRIGHT = 5
_MOST_LINES = 4
_MOST_FRAMES = 30_000
_MOST_EDGES = 300  # more lines than this would hide what lies between them
_FONTS = ("DejaVu Sans", "Noto Sans CJK SC", "PingFang SC", "Microsoft YaHei", "WenQuanYi Zen Hei", "Arial Unicode MS")
_INK, _REFERENCE = "#223344", "#c8501e"


class Panel(NamedTuple):
    """Curves (channels, frames) that share an axis. A title such as "energy: raw, smoothed" names the channels."""

    title: str
    times: np.ndarray
    values: np.ndarray


class _Row(NamedTuple):
    """A tier whose times count from `origin`."""

    name: str
    tier: Tier | PointTier
    origin: Seconds
    colour: str


class _Figure(Figure):
    def draw(self, renderer: RendererBase) -> None:
        """Draw, with one warning for all the letters that no font has in place of one for each."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            super().draw(renderer)
        if any("missing from font" in str(warning.message) for warning in caught):
            warnings.warn("some labels have letters that no font has; install Noto Sans CJK", SegnetWarning, 1)

    def _repr_png_(self) -> bytes:
        """Show in a notebook, whether or not pyplot has been set up there."""
        self.savefig(picture := io.BytesIO(), format="png", dpi=90)
        return picture.getvalue()


def draw(
    audio: Columns,
    panels: Sequence[Panel],
    annotation: Annotation,
    origin: Seconds,
    reference: Annotation | None,
    span: Span,
) -> Figure:
    """Stack the audio, the panels and the tiers. The annotation's times count from `origin`."""
    speakers = list(dict.fromkeys(tier.speaker for tier in annotation.tiers))
    colours = dict(zip(speakers, cycle(COLOURS), strict=False))
    rows = [_Row(tier.name, tier, origin, colours[tier.speaker]) for tier in annotation.tiers]
    rows += [_Row(f"reference {tier.name}", tier, 0.0, _REFERENCE) for tier in (reference.tiers if reference else ())]
    heights = [0.9, 1.6, *(1.2 if len(panel.values) > _MOST_LINES else 0.8 for panel in panels), *[0.4] * len(rows)]
    fonts = [name for name in _FONTS if name in font_manager.get_font_names()]
    with rc_context({"font.family": fonts, "font.size": 8, "text.parse_math": False, "text.usetex": False}):
        figure = _Figure(figsize=(_WIDTH, sum(heights) + 0.6), dpi=130)
        margins = {"left": 0.125, "right": 0.99, "top": 1 - 0.1 / sum(heights), "bottom": 0.45 / sum(heights)}
        axes = list(figure.subplots(len(heights), sharex=True, height_ratios=heights, gridspec_kw=margins))
        figure.subplots_adjust(hspace=0.1)
        _draw_audio(axes[0], axes[1], audio, span)
        for axis, panel in zip(axes[2:], panels, strict=False):
            _draw_panel(axis, panel, span)
        for axis, row in zip(axes[2 + len(panels) :], rows, strict=True):
            _draw_tier(axis, *row, span)
        _draw_edges(axes[: 2 + len(panels)], rows, span)
        for axis in axes[:-1]:
            axis.tick_params(bottom=False)
        axes[-1].set(xlim=span, xlabel="time (s)")
        axes[-1].ticklabel_format(axis="x", useOffset=False)
    return figure


def _name(axis: Axes, name: str, colour: str = "black") -> None:
    axis.set_ylabel(textwrap.fill(name, 18, max_lines=3), rotation=0, ha="left", va="center", color=colour)
    axis.yaxis.set_label_coords(-0.138, 0.5)


def _draw_audio(waveform: Axes, spectrogram: Axes, audio: Columns, span: Span) -> None:
    times = np.linspace(*span, audio.outline.shape[1], endpoint=False)
    waveform.fill_between(times, *audio.outline, color=_INK, linewidth=0.4, rasterized=True)
    extent = (*span, 0, SAMPLE_RATE / 2000)
    spectrogram.imshow(audio.darkness, cmap="Greys", vmin=0, vmax=1, origin="lower", aspect="auto", extent=extent)
    _name(waveform, "waveform")
    _name(spectrogram, "spectrogram (kHz)")


def _draw_panel(axis: Axes, panel: Panel, span: Span) -> None:
    title, _, listed = panel.title.partition(": ")
    names = listed.split(", ") if listed else []
    _name(axis, title)
    first, last = np.searchsorted(panel.times, span)
    shown = slice(max(first - 1, 0), last + 1, 1 + (last - first) // _MOST_FRAMES)
    times, values = panel.times[shown], panel.values[:, shown]
    if len(times) < 2:
        return
    if len(values) <= _MOST_LINES:
        lines = axis.plot(times, values.T, linewidth=0.9, color=None if len(values) > 1 else _INK)
        if len(names) == len(lines):
            axis.legend(lines, names, loc="upper right", ncols=len(names), fontsize=7, frameon=False, borderpad=0)
            low, high = axis.get_ylim()
            axis.set_ylim(top=high + 0.3 * (high - low))  # room for the legend
        return
    half_frame = (times[1] - times[0]) / 2
    extent = (times[0] - half_frame, times[-1] + half_frame, -0.5, len(values) - 0.5)
    axis.imshow(values, cmap="Greys", origin="lower", aspect="auto", interpolation="nearest", extent=extent)
    if len(names) == len(values):
        axis.set_yticks(range(len(names)), names, fontsize=6)


def _draw_tier(axis: Axes, name: str, tier: Tier | PointTier, origin: Seconds, colour: str, span: Span) -> None:
    _name(axis, name, colour if tier.speaker else "black")
    axis.set(ylim=(0, 1), yticks=[])
    if isinstance(tier, PointTier):
        points = [point for point in tier.points if span[0] <= origin + point.time <= span[1]]
        axis.plot([origin + point.time for point in points], [0.85] * len(points), "v", color=colour, markersize=4)
        room = (span[1] - span[0]) / max(len(points), 1)
        for point in points:
            _draw_label(axis, point.label, origin + point.time, room, span)
        return
    visible = spoken(tier).crop(span[0] - origin, span[1] - origin)
    bars = [(span[0] + interval.start, interval.duration) for interval in visible]
    shade, edge = (0.15, 0.7) if len(bars) <= _MOST_EDGES else (0.7, 0.0)
    axis.broken_barh(bars, (0, 1), facecolor=(colour, shade), edgecolor=colour, linewidth=edge)
    for interval, (start, length) in zip(visible, bars, strict=True):
        _draw_label(axis, interval.label, start + length / 2, length, span)


def _draw_label(axis: Axes, label: str, centre: Seconds, room: Seconds, span: Span) -> None:
    """Write as much of a label as there is room for, on its side in a narrow interval."""
    label, letters = " ".join(label.split()), _LETTERS_ACROSS * room / (span[1] - span[0])
    write = partial(axis.text, centre, 0.47, ha="center", va="center", clip_on=True)
    if len(label) <= letters + 0.3:
        write(label)
    elif letters >= _LETTERS_UPRIGHT + 1:
        write(f"{label[: int(letters) - 1]}…")
    elif letters >= 0.9:
        write(label[:_LETTERS_UPRIGHT], rotation=90, fontsize=6.5)


def _draw_edges(axes: Sequence[Axes], rows: Sequence[_Row], span: Span) -> None:
    """Carry the boundaries of each speaker's finest tier across the panels. The reference's are dashed."""
    finest: dict[tuple[str, str | None], list[Seconds]] = {}
    for _, tier, origin, colour in rows:
        if isinstance(tier, Tier):
            times = [origin + time for time in spoken(tier).edges if span[0] < origin + time < span[1]]
            finest[colour, tier.speaker] = max(finest.get((colour, tier.speaker), []), times, key=len)
    for (colour, _), times in finest.items():
        style: Any = "dashed" if colour == _REFERENCE else "solid"
        for axis in axes if len(times) <= _MOST_EDGES else ():
            axis.vlines(times, 0, 1, colour, style, linewidth=0.6, alpha=0.7, transform=axis.get_xaxis_transform())
