"""The alignments of a lhotse supervision, placed in its segment.

They are timed from the start of the recording. lhotse leaves them so when it saves a cut as a file of its own, and
keeps no note of where the cut began.
"""

import math
import re
from typing import Any

from segnet.annotation import Annotation, Interval, Seconds
from segnet.annotation.names import tier_kind
from segnet.errors import SegnetError
from segnet.io.formats.common import build_annotation, build_tier
from segnet.io.formats.timit import unshared

_ROUNDING = 0.011  # seconds; aligners count in frames of 10 ms
_MAX_OVERHANG = 0.1


def is_excerpt(supervision: dict[str, Any], recording: dict[str, Any]) -> bool:
    """Say whether a cut's audio may be only a part of the recording that the supervision was timed in."""
    old, new = str(supervision.get("recording_id", recording.get("id"))), str(recording.get("id"))
    # The cut of a whole recording is named for it, with a number. One that is trimmed is named for its supervision.
    is_whole = re.fullmatch(rf"{re.escape(old)}-\d+", new) and new != supervision.get("id")
    return old != new and not is_whole


def parse(alignment: dict[str, list[Any]], start: Seconds, end: Seconds | None, in_excerpt: bool) -> Annotation:
    """Return the tiers with times counted from `start`. Raises if their place in the audio cannot be known."""
    tiers = []
    for name, items in alignment.items():
        rows = [(item["symbol"], item["start"], item["duration"]) if isinstance(item, dict) else item for item in items]
        tiers.append((name, [Interval(float(row[1]), round(row[1] + row[2], 9), str(row[0])) for row in rows]))
    everything = [interval for _, intervals in tiers for interval in intervals]
    duration = end - start if end else math.inf
    origin = _origin(everything, start, duration, in_excerpt) if everything else start
    built = (build_tier(name, unshared(own) if tier_kind(name) == "words" else own) for name, own in tiers)
    return build_annotation((tier.crop(origin, origin + duration) for tier in built), duration if end else 0.0)


def _origin(intervals: list[Interval], start: Seconds, duration: Seconds, in_excerpt: bool) -> Seconds:
    """Find where the segment starts on the clock of its alignments, given that they lie inside it."""
    first, last = min(each.start for each in intervals), max(each.end for each in intervals)
    earliest, latest = last - duration, first
    if in_excerpt:
        earliest = max(earliest, start)
    elif min(earliest, latest) - _MAX_OVERHANG <= start <= max(earliest, latest) + _MAX_OVERHANG:
        return start
    if abs(latest - earliest) <= _ROUNDING:
        return latest
    raise SegnetError(
        f"its alignments, from {first:g} s to {last:g} s, cannot be placed in its audio, as happens after lhotse's "
        "save_audios(); use the cuts from before that step"
    )
