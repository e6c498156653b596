"""What the benchmarks share: the DATA argument, labelled sets, pooled scores, intervals and Markdown tables."""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from segnet.annotation import Annotation, Seconds, Tier
from segnet.evaluation import Counts, alignment_errors, boundary_counts, share_within, speech_counts
from segnet.evaluation.metrics import ROUNDING, TOLERANCES, Times, speech_frames
from segnet.io import audio_info, find_labels, find_recordings, find_tier, read_labels
from segnet.phonetics import spoken

READ_BY_EVERY_SPEAKER = ("sa1", "sa2")
RESAMPLES = 2000


@dataclass(frozen=True)
class Example:
    """A recording with one reference tier, whose name is its kind and which holds no silence."""

    key: str
    audio: Path
    duration: Seconds
    reference: Tier


@dataclass(frozen=True)
class Estimate:
    """A pooled figure with its 95% bootstrap interval. It prints, times `scale`, as `88.2 (87.0 to 89.3)`."""

    value: float
    low: float
    high: float
    scale: float = 100

    def __str__(self) -> str:
        return f"{self.scale * self.value:.1f} ({self.scale * self.low:.1f} to {self.scale * self.high:.1f})"


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, metavar="DATA", help="the folder that holds timit/, voxangeles/ and so on")
    return parser


def data_folder(description: str | None) -> Path:
    """Parse the command line of a benchmark whose only argument is DATA."""
    return argument_parser(description).parse_args().data


def load_tiers(folder: Path, kind: str) -> dict[str, Tier]:
    """Read the tier of one kind, without silence, from each label file of a folder."""
    return {
        key: spoken(Tier(kind, find_tier(read_labels(path), kind))) for key, path in find_labels(folder, kind).items()
    }


def load_set(folder: Path, kind: str, labels: Path | None = None) -> list[Example]:
    """Pair recordings with their tiers, which lie beside them or in `labels`. TIMIT's sa1 and sa2 stay out."""
    tiers = load_tiers(labels or folder, kind)
    recordings, _ = find_recordings(folder)
    return [
        Example(recording.key, recording.path, audio_info(recording).duration, tiers[recording.key])
        for recording in recordings
        if recording.key in tiers and recording.path.stem.lower() not in READ_BY_EVERY_SPEAKER
    ]


def audio_of(examples: Sequence[Example]) -> list[Path]:
    """Return what to hand to a segmenter: `score_boundaries(examples, segmenter(audio_of(examples)))`."""
    return [example.audio for example in examples]


def boundaries_by_file(examples: Sequence[Example], found: Iterable[Annotation | Tier]) -> list[Counts]:
    """Count boundaries strictly, at the tolerance of the examples' kind of tier."""
    return [boundary_counts(true, tier, end, TOLERANCES[true.name]) for true, tier, end in _sides(examples, found)]


def speech_by_file(examples: Sequence[Example], found: Iterable[Annotation | Tier]) -> list[Counts]:
    """Count 10 ms frames."""
    return [speech_counts(*side) for side in _sides(examples, found)]


def errors_by_file(examples: Sequence[Example], found: Iterable[Annotation | Tier]) -> list[Times]:
    """Measure the error of each edge. Each result must have as many intervals as its reference."""
    return [alignment_errors(*side) for side in _sides(examples, found)]


def score_boundaries(examples: Sequence[Example], found: Iterable[Annotation | Tier]) -> Counts:
    return sum(boundaries_by_file(examples, found), Counts())


def score_speech(examples: Sequence[Example], found: Iterable[Annotation | Tier]) -> Counts:
    return sum(speech_by_file(examples, found), Counts())


def score_alignment(examples: Sequence[Example], found: Iterable[Annotation | Tier]) -> Times:
    return np.concatenate(errors_by_file(examples, found))


def bootstrap(parts: ArrayLike, wholes: ArrayLike, scale: float = 100) -> Estimate:
    """Estimate `sum(parts) / sum(wholes)` from one part and one whole for each file.

    Whole files are resampled, since the errors within a file are not independent. The seed is fixed.
    """
    part, whole = np.asarray(parts, dtype=np.float64), np.asarray(wholes, dtype=np.float64)
    draws = np.random.default_rng(0).integers(len(whole), size=(RESAMPLES, len(whole)))
    totals = whole[draws].sum(1)
    low, high = np.quantile(part[draws].sum(1)[totals > 0] / totals[totals > 0], (0.025, 0.975)).tolist()
    return Estimate(float(part.sum() / whole.sum()), low, high, scale)


def f1_interval(files: Sequence[Counts]) -> Estimate:
    """Estimate the pooled F1, in percent."""
    return bootstrap([2 * each.hits for each in files], [each.reference + each.hypothesis for each in files])


def share_interval(files: Sequence[ArrayLike]) -> Estimate:
    """Estimate the pooled share of true values, in percent. Each file has one truth value, or an array of them."""
    return bootstrap([np.count_nonzero(each) for each in files], [np.size(each) for each in files])


def within_interval(files: Sequence[Times], tolerance: Seconds) -> Estimate:
    """Estimate the pooled share of errors within `tolerance`, in percent."""
    return share_interval([errors <= tolerance + ROUNDING for errors in files])


def mean_error_interval(files: Sequence[Times]) -> Estimate:
    """Estimate the pooled mean absolute error, in milliseconds."""
    return bootstrap([errors.sum() for errors in files], [len(errors) for errors in files], scale=1000)


def share_called_speech(found: Iterable[Annotation]) -> float:
    return float(np.concatenate([speech_frames(each["speech"], each.duration) for each in found]).mean())


def percent(*shares: float) -> str:
    return " / ".join(f"{100 * share:.1f}" for share in shares)


def within(errors: Times) -> str:
    """Format the percentages of edges within 10, 20 and 50 ms."""
    return percent(*(share_within(errors, tolerance) for tolerance in (0.01, 0.02, 0.05)))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is there."""
    print(f"| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def _sides(examples: Sequence[Example], found: Iterable[Annotation | Tier]) -> Iterable[tuple[Tier, Tier, Seconds]]:
    for example, result in zip(examples, found, strict=True):
        tier = result if isinstance(result, Tier) else result[example.reference.name]
        yield example.reference, tier, example.duration
