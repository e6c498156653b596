"""From an energy contour to syllables: its peaks are the nuclei, and its valleys the boundaries."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from segnet.decode.peaks import find_peaks


@dataclass(frozen=True)
class ValleyPicker:
    """Finds the nuclei of a contour (frames,) and the boundaries between them. Sizes are in frames.

    A nucleus tops the frames within `radius`, and stands `depth` above the valley that follows it or, with
    `both_sides`, above the higher of the bases within `reach` on its two sides. A boundary is where the fall from a
    nucleus has the share `descent` of its way left to go: 0 is the valley's bottom. Of two boundaries nearer than
    `gap`, the first goes, with the nucleus between them.
    """

    radius: int = 20
    depth: float = 0.015
    gap: int = 12
    both_sides: bool = False
    descent: float = 0.0
    reach: int = 200

    def nuclei(self, contour: NDArray[np.floating]) -> NDArray[np.intp]:
        """Return the frames of the nuclei. One may lie on the contour's very end."""
        if not len(contour):
            return np.zeros(0, dtype=np.intp)
        floor = np.minimum(contour[[0, -1]] - self.depth, 0)
        padded = np.concatenate([floor[:1], contour, floor[1:]], dtype=np.float64)
        peaks = find_peaks(padded, self.depth if self.both_sides else 0.0, self.radius + 1, reach=self.reach)
        if not self.both_sides and len(peaks):
            peaks = peaks[padded[peaks] - np.minimum.reduceat(padded, peaks) >= self.depth]
        return peaks - 1

    def split(self, contour: NDArray[np.floating], nuclei: list[int]) -> tuple[list[int], list[float]]:
        """Return the nuclei that stay, of those of one stretch of speech, and the fractional frames between them."""
        kept, boundaries = nuclei[:1], list[float]()
        for previous, nucleus in pairwise(nuclei):
            boundary = previous + self._fall(contour[previous:nucleus])
            if boundaries and boundary - boundaries[-1] < self.gap:
                del kept[-1], boundaries[-1]
            kept.append(nucleus)
            boundaries.append(boundary)
        return kept, boundaries

    def _fall(self, stretch: NDArray[np.floating]) -> float:
        values = stretch[: stretch.argmin() + 1].tolist()
        level = values[-1] + self.descent * (values[0] - values[-1])
        for frame in range(len(values) - 1, 0, -1):
            if values[frame - 1] > level:
                return frame - (level - values[frame]) / (values[frame - 1] - values[frame])
        return 0.5
