"""What every form of transcript is read into: pieces of text, with any times and speakers."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.io.files import warn
from segnet.io.formats.common import NUMBER, parse_number
from segnet.io.limits import MAX_LABEL_SECONDS
from segnet.reporting import count
from segnet.text.markup import CLOCK

TIME = re.compile(rf"-?\d{{1,3}}(?::\d\d?){{1,2}}(?:[.,:]\d+)?|{CLOCK}|{NUMBER}(?: ?s)?")

_LETTERS_PER_SECOND = (0.3, 100.0)  # the slowest and fastest that timed text can be; the ratio is under 1000
_PAUSE_BETWEEN_LINES: Seconds = 0.3
_LONGEST_JOINED: Seconds = 15.0


@dataclass(frozen=True, slots=True)
class Cue:
    """A line, subtitle or interval, with its markup still in it.

    `possible_label` stood before the text, and may or may not be said.
    """

    text: str
    start: Seconds | None = None
    end: Seconds | None = None
    speaker: str | None = None
    possible_label: str = ""


class Speakers(dict[str, str]):
    """Gives each name the spelling that it first had, so that `ANN`, `Ann.` and `Ann` are one speaker."""

    def spelling(self, name: str | None) -> str | None:
        name = " ".join((name or "").split())
        return self.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name) or None


def parse_time(text: str) -> float:
    """Read a number, or a clock time such as `01:02:03,5`."""
    if not TIME.fullmatch(text := text.strip()):
        raise SegnetError(f"'{text[:40]}' is not a time; write seconds, or hours:minutes:seconds")
    parts = text.removesuffix("s").strip().split(":")
    if len(parts) == 4:  # milliseconds, or else the frames of a video, after a third colon
        parts[2:] = [f"{parts[2]}.{parts[3]}" if len(parts[3]) == 3 else parts[2]]
    size = sum(abs(parse_number(part)) * 60**place for place, part in enumerate(reversed(parts)))
    return -size if text.startswith("-") else size


def in_seconds(cues: Sequence[Cue]) -> list[Cue]:
    """Tell milliseconds from seconds, where a file does not say, by how fast the text would be spoken."""
    spans = [(len(c.text), c.end - c.start) for c in cues if c.start is not None and c.end is not None and c.text]
    rates = sorted(letters / length for letters, length in spans if length > 0)
    slowest, fastest = _LETTERS_PER_SECOND
    if not rates or (rate := rates[len(rates) // 2]) >= slowest:
        return list(cues)
    if slowest <= 1000 * rate <= fastest:
        return [replace(cue, start=cue.start and cue.start / 1000, end=cue.end and cue.end / 1000) for cue in cues]
    if all((cue.end or 0) < MAX_LABEL_SECONDS for cue in cues) and any((cue.end or 0) % 1 for cue in cues):
        return list(cues)
    raise SegnetError("its times fit neither seconds nor milliseconds; convert them to seconds")


def with_usable_times(cues: Sequence[Cue], path: Path) -> list[Cue]:
    """Take their times from the cues in which they are reversed, negative or both zero, with a warning."""

    def is_faulty(cue: Cue) -> bool:
        start, end = cue.start or 0.0, MAX_LABEL_SECONDS if cue.end is None else cue.end
        return start < 0 or end < start or end == 0

    faulty = [cue for cue in cues if is_faulty(cue)]
    if faulty:
        example = f"'{faulty[0].text[:30]}' from {faulty[0].start or 0:g} s to {faulty[0].end or 0:g} s"
        warn(f"{path}: {count(len(faulty), 'cue')} with impossible times, such as {example}; aligned as untimed")
    return [replace(cue, start=None, end=None) if is_faulty(cue) else cue for cue in cues]


def in_order(cues: Sequence[Cue]) -> list[Cue]:
    """Sort cues by their starts. One that lacks a time gets that of its neighbour, if the others have times."""
    if all(cue.end is None for cue in cues):
        return [replace(cue, start=None) for cue in cues]
    filled, reached = [], 0.0
    for cue in cues:
        start = min(reached, reached if cue.end is None else cue.end) if cue.start is None else cue.start
        filled.append(replace(cue, start=start))
        reached = start if cue.end is None else cue.end
    following = float(MAX_LABEL_SECONDS)
    for index in reversed(range(len(cues))):
        if cues[index].end is None:
            filled[index] = replace(filled[index], end=max(following, filled[index].start or 0.0))
        following = following if (given := cues[index].start) is None else given
    return sorted(filled, key=lambda cue: cue.start or 0.0)


def words_joined(cues: Sequence[Cue]) -> list[Cue]:
    """Join sorted cues of one word each into lines, which end at a sentence or a pause. Other cues stay as they are."""
    phrases = sum(" " in cue.text.strip() for cue in cues)
    if len(cues) < 4 or any(cue.start is None for cue in cues) or phrases > len(cues) / 10:
        return list(cues)
    lengths = sorted((cue.end or 0) - (cue.start or 0) for cue in cues)
    if lengths[len(cues) // 2] < 0.13 and sum(len(cue.text.strip()) <= 3 for cue in cues) > 0.9 * len(cues):
        raise SegnetError("holds timed phones, not words; give it as alignments=")
    lines: list[Cue] = []
    latest: dict[str | None, int] = {}
    for cue in cues:
        line = lines[latest[cue.speaker]] if cue.speaker in latest else None
        if (
            line
            and (cue.start or 0) - (line.end or 0) < _PAUSE_BETWEEN_LINES
            and (cue.end or 0) - (line.start or 0) < _LONGEST_JOINED
            and not line.text.endswith((".", "?", "!", "。"))
        ):
            text, end = f"{line.text} {cue.text.strip()}", max(line.end or 0, cue.end or 0)
            lines[latest[cue.speaker]] = replace(line, text=text, end=end)
        else:
            latest[cue.speaker] = len(lines)
            lines.append(cue)
    return lines
