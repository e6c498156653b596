"""One search of one stretch of a recording, and how well its result fits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.align.background import Background
from segnet.align.evidence import Evidence
from segnet.align.graph import UNKNOWN, Graph, Unit, slot_graph
from segnet.align.search import beam_search, shortest_path
from segnet.align.slots import Slot
from segnet.align.trellis import Scores
from segnet.annotation import Seconds
from segnet.errors import SegnetError

USUAL_FIT = 0.5
"""The fit of a right text, until it has been measured. Leaving out words costs less above this, and more below."""
LEAST_FIT, MOST_FIT = 0.15, 0.8
FILLER_SHARE = 0.55
"""The filler's fit, as a share of the text's."""
SKIP_SCALES = 0.8, 3.0
"""The least and the most by which the cost of leaving out words is multiplied."""
FIRST_FILLER = 0.25
"""The filler's fit while the text's is not known. It is low, so that speech which is hard to hear keeps its words."""
PASSAGE = 30
"""The phones over which a fit is measured."""
USUAL_RATES, MOST_RATE = (7.0, 14.0), 20.0
"""Phones in a second of speech."""
BEAM_PHONES = 256


class Calibration(NamedTuple):
    """A text's phones in each second of speech, and its fit, if that has been measured."""

    rate: float
    fit: float | None = None


@dataclass(frozen=True)
class Path:
    """Each frame's state in a graph. The other arrays have a value for each sound on the path: a phone or a gap."""

    graph: Graph
    states: NDArray[np.intp]

    @property
    def columns(self) -> NDArray[np.int32]:
        """Each frame's column of the scores."""
        return self.graph.trellis.columns[self.states]

    @cached_property
    def starts(self) -> NDArray[np.intp]:
        return np.flatnonzero(np.diff(self.graph.owners[self.states], prepend=-1))

    @cached_property
    def units(self) -> list[Unit]:
        return [self.graph.units[owner] for owner in self.graph.owners[self.states[self.starts]].tolist()]

    @cached_property
    def slots(self) -> NDArray[np.intp]:
        """The number of each phone's slot, and -1 for a gap."""
        return np.array([self.graph.words[unit.word][0] if unit.label else -1 for unit in self.units], np.intp)

    @cached_property
    def known(self) -> NDArray[np.bool_]:
        """Which sounds are phones of a word with a pronunciation."""
        return np.array([unit.label not in ("", UNKNOWN) for unit in self.units], bool)

    def totals(self, curve: NDArray) -> NDArray[np.float64]:
        """Sum a value for each frame over each sound."""
        return np.add.reduceat(curve.astype(np.float64), self.starts)

    def scores(self, evidence: Evidence) -> NDArray[np.float64]:
        return self.totals(evidence.read()[np.arange(len(self.states)), self.columns])

    def earnings(self, evidence: Evidence, background: Background) -> NDArray[np.float64]:
        """Return each sound's score with its boundary score and its bonus."""
        return self.scores(evidence) + evidence.boundary[self.starts] + background.bonus * self.known

    def gains(self, evidence: Evidence, background: Background) -> NDArray[np.float64]:
        """Return how much more each sound earns than a wrong text does in the same frames."""
        return self.earnings(evidence, background) - self.totals(background.chance)

    def calibration(self, evidence: Evidence, background: Background) -> Calibration:
        """Measure the phones' rate, and the median fit of their passages."""
        gains, rooms = self.gains(evidence, background)[self.known], self.totals(background.room)[self.known]
        firsts = np.arange(0, max(len(gains) - PASSAGE // 2, 1), PASSAGE)
        speech = float(self.totals(background.speech > 0)[self.known].sum()) * evidence.step
        if not speech:
            return Calibration(USUAL_RATES[1], LEAST_FIT)
        fits = np.add.reduceat(gains, firsts) / np.add.reduceat(rooms, firsts).clip(min=1e-3)
        return Calibration(min(len(gains) / speech, MOST_RATE), float(np.clip(np.median(fits), LEAST_FIT, MOST_FIT)))


def first_calibration(evidence: Evidence, speech: Scores, slots: Sequence[Slot]) -> Calibration:
    """Guess the rate from the length of the text, before any search."""
    time = max(int(np.count_nonzero(speech > 0)), 1) * evidence.step
    return Calibration(float(np.clip(sum(slot.size for slot in slots) / time, *USUAL_RATES)))


def calibrated_search(
    evidence: Evidence, background: Background, slots: Sequence[Slot], fit: float | None, origin: Seconds = 0.0
) -> Path:
    """Search with the filler and the penalties that suit a text of that `fit`. This writes to the evidence's scores."""
    background.set_filler(evidence, FIRST_FILLER if fit is None else FILLER_SHARE * fit)
    old, doubt = evidence.topology.penalties, float(np.clip((USUAL_FIT / (fit or USUAL_FIT)) ** 2, *SKIP_SCALES))
    skips = {name: doubt * getattr(old, name) for name in ("word_skip", "sentence_skip", "phone_skip")}
    topology = replace(evidence.topology, penalties=replace(old, **skips), phone_bonus=background.bonus)
    return search(replace(evidence, topology=topology), slots, origin)


def search(evidence: Evidence, slots: Sequence[Slot], origin: Seconds = 0.0) -> Path:
    """Find the best path. If the phones that must be said cannot have their least durations, each gets one state."""
    frames, topology = len(evidence), evidence.topology
    graph = slot_graph(slots, topology, evidence.step, origin)
    if not graph.skips.any() and shortest_path(graph) > frames:
        phones = {label: [max(chain, key=lambda state: state.stay)] for label, chain in topology.phones.items()}
        graph = slot_graph(slots, replace(topology, phones=phones, unknown=topology.unknown[-1:]), evidence.step)
        if (least := shortest_path(graph)) > frames:
            raise too_many_phones(least, frames * evidence.step)
    beam = BEAM_PHONES * min(map(len, topology.phones.values()), default=1)
    return Path(graph, beam_search(graph, evidence.read(), evidence.boundary, beam))


def too_many_phones(count: int, duration: Seconds) -> SegnetError:
    return SegnetError(
        f"the transcript's {count} phones do not fit in {duration:.2f} s of audio; "
        "check that the transcript is this recording's, and that the audio is whole"
    )
