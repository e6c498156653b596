"""What an acoustic model makes of a recording, in the form that the search reads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from segnet.align.edges import Timing
from segnet.align.graph import Chain, Penalties, State, Topology
from segnet.align.pool import Pool
from segnet.align.trellis import Scores
from segnet.annotation import Seconds
from segnet.phonetics import Transcript

COARSE_STEP: Seconds = 0.02
BLOCK = 8192
"""The frames that are worked on at once."""


@dataclass(frozen=True)
class Evidence:
    """A model's scores for one recording and for the sounds of one transcript.

    Attributes:
        scores: Log scores (frames, columns) against the model's own best guess, so at most zero. For a long recording,
            give a function that returns those of a slice of the frames.
        boundary: The log score (frames,) of starting a new sound at each frame.
        topology: The states of each sound, and the column of `scores` that each state reads.
        step: The frame shift.
        tolerance: Without `common`, the shortfall for each frame at which a text is as likely wrong as right.
        timing: With it, edges are placed between frames, and phone durations count.
        common: The columns of some common phones, in an order that could be spoken. Give them to have the filler's
            score and the limit of a wrong text measured on the recording. Each sound must then read a single column.
            Without them, the filler keeps the scores that it has here, and `tolerance` is the limit.
        level: Each frame's level in decibels, by which sounds such as laughter are found.
        cepstra: Features (size, frames) of the speaker's voice. With them and `common`, the scores of a long recording
            are adapted to its speaker.
        pool: The speaker's other recordings, which `speaker=` gives. They serve where this one is too short.
    """

    scores: Scores | Callable[[slice], Scores]
    boundary: Scores
    topology: Topology
    step: Seconds = 0.01
    tolerance: float = 1.0
    timing: Timing | None = None
    common: Sequence[int] = ()
    level: NDArray[np.floating] | None = None
    cepstra: NDArray[np.floating] | None = None
    pool: Pool | None = None

    def __len__(self) -> int:
        return len(self.boundary)

    def read(self, frames: slice = slice(None)) -> Scores:
        """Return the scores of some frames."""
        return self.scores(frames) if callable(self.scores) else self.scores[frames]

    @property
    def is_relative(self) -> bool:
        """Whether scores are held against what other texts score on the recording, and not against `tolerance`."""
        return len(self.common) > 0

    def speech_lead(self) -> Scores:
        """Return by how much any speech fits each frame better than a pause does."""
        scores = self.read()
        pause = scores[:, self.topology.pause[-1].column]
        for column in {state.column for state in self.topology.pause[-3:]}:
            pause = np.maximum(pause, scores[:, column])
        return scores[:, self.topology.unknown[0].column].astype(np.float32) - pause

    def with_penalties(self, penalties: Penalties) -> "Evidence":
        """Return the same scores with other costs of departing from the text."""
        return replace(self, topology=replace(self.topology, penalties=penalties))

    def crop(self, first: int, stop: int) -> "Evidence":
        """Return the frames from `first` up to `stop`, with their scores computed."""
        frames = slice(first, stop)
        timing = self.timing and replace(self.timing, between_words=self.timing.between_words[frames])
        cepstra = None if self.cepstra is None else self.cepstra[..., frames]
        scores, boundary = self.read(frames), self.boundary[frames]
        return replace(self, scores=scores, boundary=boundary, timing=timing, level=None, cepstra=cepstra)

    def coarsen(self) -> "Evidence":
        """Return frames of about `COARSE_STEP`, in half precision, and one state for each sound."""
        factor, old = max(round(COARSE_STEP / self.step), 1), self.topology
        topology = replace(
            old,
            phones={label: _one_state(chain) for label, chain in old.phones.items()},
            filled={label: _one_state(chain) for label, chain in old.filled.items()},
            unknown=_one_state(old.unknown) * 3,
            pause=_one_state(old.pause),
            filler=_one_state(old.filler),
        )
        count = len(self) // factor
        scores = np.empty((count, self.read(slice(0, 1)).shape[1]), np.float16)
        for first in range(0, count, BLOCK):
            rows = scores[first : first + BLOCK]
            piece = self.read(slice(first * factor, (first + len(rows)) * factor))
            rows[:] = piece.reshape(len(rows), factor, -1).sum(axis=1).clip(min=-1e4)
        boundary = self.boundary[: count * factor].reshape(count, factor).max(axis=1)
        common = self.common or [chain[0].column for chain in topology.phones.values()]
        return Evidence(scores, boundary, topology, self.step * factor, self.tolerance * factor, None, common)  # type: ignore[arg-type]


def transcript_labels(transcript: Transcript) -> list[str]:
    """Return each phone label that the transcript may need, once."""
    readings = (reading for line in transcript.lines for token in line.tokens for reading in token.readings)
    ways = {word.pronunciations for reading in (transcript.words, *readings) for word in reading}
    return sorted({label for pronunciations in ways for labels in pronunciations for label in labels})


def _one_state(chain: Chain) -> list[State]:
    return [State(chain[len(chain) // 2].column)]
