"""How a speaker's phones sound over several recordings."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from segnet.align.series import Values
from segnet.annotation import Interval, Seconds
from segnet.phonetics.labels import UNKNOWN

PAUSE = ""


@dataclass(frozen=True)
class Pool:
    """The frames of each phone label and of `PAUSE`, the sums of their cepstra, and the products of all cepstra."""

    counts: Mapping[str, int]
    sums: Mapping[str, Values]
    products: Values

    @classmethod
    def heard(
        cls, cepstra: NDArray[np.floating], step: Seconds, phones: Iterable[Interval], doubts: Iterable[Interval]
    ) -> "Pool":
        """Count the frames of `cepstra` (size, frames) under an alignment, except for those in `doubts`."""
        labels = np.full(cepstra.shape[1], PAUSE, object)
        for phone in phones:
            labels[round(phone.start / step) : round(phone.end / step)] = phone.label
        for doubt in doubts:
            labels[round(doubt.start / step) : round(doubt.end / step)] = UNKNOWN
        frames = cepstra.T.astype(np.float64)
        own = {label: frames[labels == label] for label in sorted(set(labels) - {UNKNOWN})}
        counted = frames[labels != UNKNOWN]
        counts = {label: len(each) for label, each in own.items()}
        return cls(counts, {label: each.sum(axis=0) for label, each in own.items()}, counted.T @ counted)

    def __add__(self, other: "Pool") -> "Pool":
        labels, zeros = sorted({*self.counts, *other.counts}), np.zeros(len(self.products))
        counts = {label: self.counts.get(label, 0) + other.counts.get(label, 0) for label in labels}
        sums = {label: self.sums.get(label, zeros) + other.sums.get(label, zeros) for label in labels}
        return Pool(counts, sums, self.products + other.products)
