"""A comparison as one HTML file that needs no other: scores, where the errors are, and the worst files to listen to."""

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

import numpy as np
import soundfile

from segnet.annotation import Seconds
from segnet.annotation import html as tier_html
from segnet.errors import SegnetError
from segnet.evaluation import breakdown
from segnet.evaluation.comparison import Comparison, TierScore
from segnet.evaluation.tallies import ERROR_RATES, MEASURES, shown
from segnet.io import Recording, atomic_write, read_audio
from segnet.io.files import warn
from segnet.plotting.columns import COLOURS, SAMPLE_RATE, to_columns

WORST_FILES = 6
EXCERPT: Seconds = 4.0
"""How much of a file is shown. Of a longer one, it is the stretch with the most errors."""

_COLUMNS = 1000


@dataclass(frozen=True)
class _Sound:
    """An excerpt's audio as FLAC and spectrogram as JPEG, both in base64, and its waveform as an SVG polygon."""

    flac: str
    spectrogram: str
    outline: str


@dataclass(frozen=True)
class _Excerpt:
    key: str
    score: float
    start: Seconds
    end: Seconds
    sound: _Sound | None


def write_report(path: str | Path, comparison: Comparison, recordings: Mapping[str, Recording]) -> None:
    """Write the report. `recordings` holds the audio, by the references' keys, of the files that have any."""
    with atomic_write(path) as file:
        file.write(render_report(comparison, recordings))


def render_report(comparison: Comparison, recordings: Mapping[str, Recording]) -> bytes:
    """Return what `write_report` writes."""
    import jinja2

    source = resources.files(__package__).joinpath("report.html").read_text("utf-8")
    template = jinja2.Template(source, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    phones = comparison.tiers.get("phones", {})
    return template.render(
        comparison=comparison,
        colours={name: COLOURS[index % len(COLOURS)] for index, name in enumerate(comparison.scores)},
        titles=MEASURES,
        error_rates=ERROR_RATES,
        by_manner={
            name: breakdown.by_kind(score.files.values(), score.tolerance, score.inventory, fine=True)
            for name, score in phones.items()
            if score.inventory
        },
        durations=comparison.durations,
        excerpts=[_excerpt(comparison, key, score, recordings.get(key)) for score, key in _worst(comparison)],
        tier_html=tier_html,
        shown=shown,
        columns=_COLUMNS,
    ).encode(errors="replace")


def _scores_of(comparison: Comparison, key: str) -> list[TierScore]:
    return [score for row in comparison.scores.values() for score in row.values() if key in score.files]


def _worst(comparison: Comparison) -> list[tuple[float, str]]:
    """Rank files by their mean score over systems and tiers. A missing hypothesis leaves nothing to look at."""
    missing = {score: set(score.missing) for row in comparison.scores.values() for score in row.values()}
    ranked = []
    for key in comparison.references:
        if values := [score.of_file(key) for score in _scores_of(comparison, key) if key not in missing[score]]:
            ranked.append((float(np.mean(values)), key))
    return sorted(ranked)[:WORST_FILES]


def _excerpt(comparison: Comparison, key: str, score: float, recording: Recording | None) -> _Excerpt:
    duration = comparison.references[key].duration
    errors = np.sort(
        np.concatenate([breakdown.error_times(each.files[key], each.tolerance) for each in _scores_of(comparison, key)])
    )
    start = 0.0
    if len(errors):
        crowding = np.searchsorted(errors, errors + 0.9 * EXCERPT) - np.arange(len(errors))
        start = max(0.0, min(errors[crowding.argmax()] - 0.05 * EXCERPT, duration - EXCERPT))
    end = min(start + EXCERPT, duration)
    return _Excerpt(key, score, start, end, _sound(recording, start, end) if recording else None)


def _sound(recording: Recording, start: Seconds, end: Seconds) -> _Sound | None:
    from PIL import Image

    try:
        samples = read_audio(recording.part(start, end), SAMPLE_RATE)
    except SegnetError as error:
        warn(f"the report has no audio for {error}")
        return None
    samples = samples - samples.mean()
    samples *= 0.9 / max(np.abs(samples).max(), 1e-3)
    columns = to_columns(samples, _COLUMNS)
    soundfile.write(flac := io.BytesIO(), samples, SAMPLE_RATE, format="FLAC")
    Image.fromarray((255 * (1 - columns.darkness[::-1])).astype(np.uint8)).save(jpeg := io.BytesIO(), "JPEG")
    low, high = ([f"{x},{-y:.2f}" for x, y in enumerate(edge)] for edge in columns.outline)
    return _Sound(_base64(flac), _base64(jpeg), " ".join(low + high[::-1]))


def _base64(file: io.BytesIO) -> str:
    return base64.b64encode(file.getvalue()).decode()
