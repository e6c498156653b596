"""What the accuracy benchmarks share: the DATA argument, labelled sets, pooled scores and Markdown tables."""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from segnet.annotation import Annotation, Seconds, Tier
from segnet.evaluation import Counts, alignment_errors, boundary_counts, share_within, speech_counts
from segnet.evaluation.metrics import TOLERANCES, Times, speech_frames
from segnet.io import audio_info, find_labels, find_recordings, find_tier, read_labels
from segnet.phonetics import spoken

READ_BY_EVERY_SPEAKER = ("sa1", "sa2")


@dataclass(frozen=True)
class Example:
    """A recording with one reference tier, whose name is its kind and which holds no silence."""

    key: str
    audio: Path
    duration: Seconds
    reference: Tier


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
        key: Tier(kind, spoken(find_tier(read_labels(path), kind))) for key, path in find_labels(folder, kind).items()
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


def score_boundaries(examples: Sequence[Example], found: Iterable[Annotation | Tier]) -> Counts:
    """Pool strict boundary counts, at the tolerance of the examples' kind of tier."""
    sides = _sides(examples, found)
    return sum((boundary_counts(true, tier, end, TOLERANCES[true.name]) for true, tier, end in sides), Counts())


def score_speech(examples: Sequence[Example], found: Iterable[Annotation | Tier]) -> Counts:
    """Pool counts of 10 ms frames."""
    return sum((speech_counts(*side) for side in _sides(examples, found)), Counts())


def score_alignment(examples: Sequence[Example], found: Iterable[Annotation | Tier]) -> Times:
    """Pool the errors of all edges. Each result must have as many intervals as its reference."""
    return np.concatenate([alignment_errors(*side) for side in _sides(examples, found)])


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
