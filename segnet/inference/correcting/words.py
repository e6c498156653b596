"""One speaker's words as they are to be aligned again: their phones, and the edges that must stay."""

from dataclasses import dataclass, field
from typing import NamedTuple

from segnet.annotation import Interval, Seconds
from segnet.annotation.sameness import ROUNDING
from segnet.errors import SegnetError
from segnet.phonetics import Word


class Pin(NamedTuple):
    """An edge that a person placed in a `tier`. One from an earlier round gives way to a new one."""

    time: Seconds
    tier: str
    is_new: bool = True


@dataclass(eq=False)
class Sound:
    """A phone, where it is now, and where it was when segnet wrote it."""

    interval: Interval
    old: Interval | None = None
    start: Pin | None = None
    end: Pin | None = None


@dataclass(eq=False)
class Entry:
    """A word, where it is now, and where it was when segnet wrote it.

    Attributes:
        interval: Its label and its times.
        old: What it was, unless it is new.
        sounds: Its phones. There are none if they are still to be chosen from `reading`, or if it is no speech.
        reading: The words that its label is said as, if it needs new phones.
        start: The pin at its start.
        end: The pin at its end.
        is_edited: Whether it and its neighbours are to be aligned again.
        is_word: False for a phone that belongs to no word.
    """

    interval: Interval
    old: Interval | None = None
    sounds: list[Sound] = field(default_factory=list)
    reading: Word | None = None
    start: Pin | None = None
    end: Pin | None = None
    is_edited: bool = False
    is_word: bool = True

    @property
    def is_speech(self) -> bool:
        return bool(self.sounds) or self.reading is not None

    @property
    def pins(self) -> list[Pin]:
        inner = (pin for sound in self.sounds for pin in (sound.start, sound.end))
        return [pin for pin in (self.start, *inner, self.end) if pin is not None]


def agreed(first: Pin | None, second: Pin | None) -> Pin | None:
    """Return the one pin of an edge that two tiers share."""
    if first is None or second is None:
        return first or second
    if first.is_new != second.is_new:
        return first if first.is_new else second
    if first.is_new and abs(first.time - second.time) > ROUNDING:
        raise SegnetError(
            f"one edge was moved to {first.time:.3f} s in the tier '{first.tier}' and to {second.time:.3f} s in "
            f"'{second.tier}'; put both at the same time, or undo one"
        )
    return first
