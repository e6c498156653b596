"""Drawn-out sounds, a part of which the search took for untranscribed speech.

The filler gains a little in each frame where a phone sounds unlike its label. Over a long sound, that pays for starting
the filler in the middle of it.
"""

import numpy as np
from numpy.typing import NDArray

from segnet.align.paths import Path
from segnet.align.settings import SETTINGS
from segnet.align.trellis import Scores


def held_frames(path: Path, speech: Scores) -> NDArray[np.bool_]:
    """Mark each filler whose speech is a single sound that continues a phone beside it, with no boundary between."""
    piece = path.evidence
    margin = round(SETTINGS.held_margin / piece.step)
    is_phone = np.pad(path.known, 1)  # sound n is at n + 1

    def is_one_sound(first: int, stop: int) -> bool:
        return not (piece.boundary[max(first, 0) : max(stop, 0)] > 0).any()

    held = np.zeros(len(piece), bool)
    for sound, unit in enumerate(path.units):
        first, stop = path.starts[sound], path.starts[sound] + path.frames[sound]
        spoken = first + np.flatnonzero(speech[first:stop] > 0) if unit.filler else []
        if not len(spoken):
            continue
        start, end = spoken[0], spoken[-1] + 1
        continues_phone = is_phone[sound] and start == first and is_one_sound(start - margin, end - margin)
        begins_phone = is_phone[sound + 2] and end == stop and is_one_sound(start + margin, end + margin)
        held[first:stop] = continues_phone or begins_phone
    return held
