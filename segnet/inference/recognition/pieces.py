"""Cutting a recording at its pauses into pieces that Whisper can hear whole."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Interval, Seconds

RATE = 16_000
LONGEST: Seconds = 24.0
LONG_PAUSE: Seconds = 2.0
"""A pause of this length always ends a piece."""
MARGIN: Seconds = 0.25
"""How much of the audio around speech is kept."""
LEAST_SPEECH: Seconds = 0.15


@dataclass(frozen=True)
class Piece:
    """Stretches of speech that are recognised together."""

    speech: Sequence[Interval]

    @property
    def start(self) -> Seconds:
        return max(self.speech[0].start - MARGIN, 0.0)

    @property
    def end(self) -> Seconds:
        return self.speech[-1].end + MARGIN

    def without_the_rest(self, samples: NDArray[np.float32]) -> NDArray[np.float32]:
        """Silence what lies far from the speech, such as crosstalk."""
        is_kept = np.zeros(len(samples), bool)
        for each in self.speech:
            first, stop = (round((time - self.start) * RATE) for time in (each.start - MARGIN, each.end + MARGIN))
            is_kept[max(first, 0) : stop] = True
        return samples * is_kept


def pieces_of(speech: Sequence[Interval]) -> list[Piece]:
    """Cut at every long pause, and then at the longest pause of any piece that is still too long."""
    pieces, pending = [], [list(speech)] if speech else []
    while pending:
        run = pending.pop()
        pauses = [after.start - before.end for before, after in pairwise(run)]
        if pauses and (max(pauses) >= LONG_PAUSE or run[-1].end - run[0].start > LONGEST):
            from_middle = np.abs(np.linspace(-1, 1, len(pauses) + 2)[1:-1])
            cut = 1 + int(np.argmax(np.array(pauses) * np.where(max(pauses) < LONG_PAUSE, 1 - from_middle**2, 1)))
            pending += [run[cut:], run[:cut]]
        elif sum(each.duration for each in run) >= LEAST_SPEECH:
            pieces.append(Piece(run))
    return pieces


def samples_of(pieces: Iterable[Piece], blocks: Iterable[NDArray[np.float32]]) -> Iterator[NDArray[np.float32]]:
    """Yield the audio of each piece, and hold no more of the recording than that."""
    blocks = iter(blocks)
    held, first_held = np.zeros(0, np.float32), 0
    for piece in pieces:
        first, stop = round(piece.start * RATE), round(piece.end * RATE)
        while first_held + len(held) < stop:
            block = next(blocks, None)
            if block is None:
                break
            passed = min(max(first - first_held, 0), len(held))
            held, first_held = np.concatenate([held[passed:], block]), first_held + passed
        yield held[first - first_held : stop - first_held]
