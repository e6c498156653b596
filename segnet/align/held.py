"""Drawn-out sounds, a part of which the search took for untranscribed speech.

The filler gains a little in each frame where a phone sounds unlike its label. Over a long sound, that pays for starting
the filler in the middle of it.
"""

import numpy as np
from numpy.typing import NDArray

from segnet.align.evidence import Evidence
from segnet.align.paths import Path
from segnet.align.trellis import Scores
from segnet.annotation import Seconds

CLEAR_BOUNDARY = 0.0
"""The boundary score above which another sound starts."""
MARGIN: Seconds = 0.03


def held_frames(path: Path, piece: Evidence, speech: Scores) -> NDArray[np.bool_]:
    """Mark each filler whose speech is a single sound that continues a phone beside it, with no boundary between."""
    held, margin = np.zeros(len(piece), bool), round(MARGIN / piece.step)
    edges, known = np.r_[path.starts, len(piece)], np.pad(path.known, 1)
    for sound in (index for index, unit in enumerate(path.units) if unit.filler):
        first, stop = edges[sound : sound + 2]
        if not len(spoken := first + np.flatnonzero(speech[first:stop] > 0)):
            continue
        start, end = spoken[0], spoken[-1] + 1
        after_phone, before_phone = known[sound] and start == first, known[sound + 2] and end == stop
        sides = (after_phone, start - margin, end - margin), (before_phone, start + margin, end + margin)
        held[first:stop] = any(
            touches and not (piece.boundary[max(a, 0) : max(b, 0)] > CLEAR_BOUNDARY).any() for touches, a, b in sides
        )
    return held
