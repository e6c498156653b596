"""The confidence of aligned phones: the errors that the least confident tenth holds, and its calibration."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

import segnet
from benchmarks.alignment import phones_of, timit
from benchmarks.common import Example, argument_parser, audio_of, load_set, percent, print_table
from segnet.align.cues import TOLERANCE
from segnet.annotation import Tier
from segnet.evaluation.metrics import ROUNDING
from segnet.inference import Segmenter

Rated = tuple[NDArray[np.float64], NDArray[np.bool_]]
"""Each phone's confidence, and whether it is right."""
SETS = {"Emo-DB": "emodb", "PJS": "pjs", "VoxAngeles": "voxangeles"}
BINS = (0.0, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 1.0)


def are_right(reference: Tier, found: Tier) -> list[bool]:
    """Say for each phone whether both of its edges are within `TOLERANCE`."""
    errors = (max(abs(a.start - b.start), abs(a.end - b.end)) for a, b in zip(reference, found, strict=True))
    return [error <= TOLERANCE + ROUNDING for error in errors]


def rate(segmenter: Segmenter, examples: Sequence[Example], inventory: str) -> Rated:
    tiers = [each["phones"] for each in segmenter(audio_of(examples), transcript=phones_of(examples, inventory))]
    right = [are_right(example.reference, tier) for example, tier in zip(examples, tiers, strict=True)]
    return np.array([phone.confidence for tier in tiers for phone in tier]), np.concatenate(right)


def found_in_a_tenth(confidences: NDArray[np.float64], right: NDArray[np.bool_]) -> float:
    """Return the share of the wrong phones that are among the least confident tenth of all phones."""
    return float((~right)[np.argsort(confidences, kind="stable")[: len(right) // 10]].sum() / (~right).sum())


def calibration(confidences: NDArray[np.float64], right: NDArray[np.bool_]) -> Iterator[tuple[object, ...]]:
    bins = np.digitize(confidences, BINS[1:-1])
    for number, (low, high) in enumerate(pairwise(BINS)):
        if (chosen := bins == number).any():
            yield f"{low} to {high}", chosen.sum(), percent(confidences[chosen].mean()), percent(right[chosen].mean())


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--weights", nargs="+", default=("open", "tcn"), help="bundled names, or files")
    parser.add_argument("--split", choices=("train", "test"), default="test", help="compare designs on train")
    arguments = parser.parse_args()
    data, split = arguments.data, arguments.split
    for weights in arguments.weights:
        segmenter = segnet.load(weights=weights)
        sets = {name: rate(segmenter, load_set(data / key / split, "phones"), "ipa") for name, key in SETS.items()}
        mean = sum(found_in_a_tenth(*each) for each in sets.values()) / len(sets)
        sets["TIMIT"] = rate(segmenter, timit(data, split), "arpabet")
        header = ("Phones", "% right", "Mean confidence, %", "% of errors in the least confident tenth")
        rows: list[tuple[object, ...]] = [
            (
                name,
                len(right),
                *map(percent, (right.mean(), sure.mean(), found_in_a_tenth(sure, right))),
            )
            for name, (sure, right) in sets.items()
        ]
        rows.append(("Mean of the first three", "", "", "", percent(mean)))
        print_table((f"`{weights}`", *header), rows)
        confidences, right = map(np.concatenate, zip(*sets.values(), strict=True))
        print_table(("Confidence, all four sets", "Phones", "Mean, %", "% right"), calibration(confidences, right))


if __name__ == "__main__":
    main()
