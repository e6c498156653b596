"""Stage 2: one search of one stretch of a recording, and the sounds on the path that it finds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from segnet.align.evidence import Evidence
from segnet.align.graph import Graph, Topology, Unit, slot_graph
from segnet.align.search import beam_search, shortest_path
from segnet.align.series import Values, spans
from segnet.align.settings import SETTINGS
from segnet.align.slots import Slot
from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.phonetics.labels import UNKNOWN


@dataclass(frozen=True)
class Path:
    """Each frame's state in a graph, as found in `evidence`.

    Except for `states` and `columns`, each array has a value for each sound on the path: a phone or a gap.
    """

    graph: Graph
    states: NDArray[np.intp]
    evidence: Evidence

    @cached_property
    def columns(self) -> NDArray[np.int32]:
        """Each frame's column of the scores."""
        return self.graph.trellis.columns[self.states]

    @cached_property
    def starts(self) -> NDArray[np.intp]:
        owners = self.graph.owners[self.states]
        is_start = np.ones(len(owners), bool)
        is_start[1:] = owners[1:] != owners[:-1]
        return np.flatnonzero(is_start)

    @cached_property
    def frames(self) -> NDArray[np.intp]:
        return spans(self.starts, len(self.states))

    @cached_property
    def units(self) -> list[Unit]:
        owners = self.graph.owners[self.states[self.starts]]
        return [self.graph.units[owner] for owner in owners.tolist()]

    @cached_property
    def slots(self) -> NDArray[np.intp]:
        """The number of each phone's slot, and -1 for a gap."""
        return np.array([self.graph.words[unit.word][0] if unit.label else -1 for unit in self.units], np.intp)

    @cached_property
    def known(self) -> NDArray[np.bool_]:
        """Which sounds are phones of a word with a pronunciation."""
        return np.array([unit.label not in ("", UNKNOWN) for unit in self.units], bool)

    @cached_property
    def scores(self) -> Values:
        return self.totals(self.evidence.read()[np.arange(len(self.states)), self.columns])

    def totals(self, curve: NDArray) -> Values:
        """Sum a value for each frame over each sound."""
        return np.add.reduceat(curve, self.starts, dtype=np.float64)


def search(evidence: Evidence, slots: Sequence[Slot], origin: Seconds = 0.0) -> Path:
    """Find the best path. If the phones that must be said cannot have their least durations, each gets one state."""
    frames, topology = len(evidence), evidence.topology
    graph = slot_graph(slots, topology, evidence.step, origin)
    if not graph.skips.any() and shortest_path(graph) > frames:
        graph = slot_graph(slots, _with_single_states(topology), evidence.step)
        if shortest_path(graph) > frames:
            raise too_many_phones(shortest_path(graph), frames * evidence.step)
    frames_per_phone = min(map(len, topology.phones.values()), default=1)
    states = beam_search(graph, evidence.read(), evidence.boundary, SETTINGS.beam_phones * frames_per_phone)
    return Path(graph, states, evidence)


def _with_single_states(topology: Topology) -> Topology:
    phones = {label: [max(chain, key=lambda state: state.stay)] for label, chain in topology.phones.items()}
    return replace(topology, phones=phones, unknown=topology.unknown[-1:])


def too_many_phones(count: int, duration: Seconds) -> SegnetError:
    return SegnetError(
        f"the transcript's {count} phones do not fit in {duration:.2f} s of audio; "
        "check that the transcript is this recording's, and that the audio is whole"
    )
