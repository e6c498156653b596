"""A transcript as a left-to-right graph of states, with optional pauses and alternative pronunciations."""

import itertools
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.phonetics import Transcript

UNKNOWN = "spn"
"""The label of the one phone that stands for a word with no pronunciation."""
UNKNOWN_SHARE = 0.8
"""What a frame of such a word costs, against one of the filler. It is less, so that the word takes its whole span."""
MARGIN = 15
"""How far behind a path may fall and yet win, in starts of the filler."""


class State(NamedTuple):
    """The column of scores that a state reads, and the log scores of staying in it and of leaving it."""

    column: int
    stay: float = 0.0
    leave: float = 0.0


Chain = Sequence[State]
"""States that are passed through in order, so that a sound lasts at least as many frames as it has states."""


@dataclass(frozen=True)
class Topology:
    """The states of each sound, and what it costs, in nats, to put one where the transcript has none.

    `filler` takes up untranscribed speech or music, and the pauses within it.
    """

    phones: Mapping[str, Chain]
    unknown: Chain
    pause: Chain
    filler: Chain
    pause_cost: float
    filler_cost: float


class Unit(NamedTuple):
    """One chain in the graph: a phone of the transcript's word number `word`, or a gap, which has no label."""

    label: str = ""
    word: int = -1
    filler: bool = False


class Trellis(NamedTuple):
    """States, and the arcs between them, each from an earlier state to a later one, in order of target.

    A frame in a state earns that state's column of the scores, and in an `onset` the boundary score too.
    """

    columns: NDArray[np.int32]
    onsets: NDArray[np.bool_]
    stays: NDArray[np.float64]
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    weights: NDArray[np.float64]

    def window(self, low: int, high: int) -> "Trellis":
        """Return the states from `low` up to `high`, numbered from zero."""
        first, last = np.searchsorted(self.targets, np.array([low, high], np.int32))
        arcs = first + np.flatnonzero(self.sources[first:last] >= low)
        states, shift = slice(low, high), np.int32(low)
        sources, targets = self.sources[arcs] - shift, self.targets[arcs] - shift
        return Trellis(
            self.columns[states], self.onsets[states], self.stays[states], sources, targets, self.weights[arcs]
        )


@dataclass(frozen=True)
class Graph:
    """A path is in state 0 before the first frame, and earns `final` (states,) for where it is at the last.

    `owners` (states,) gives each state's place in `units`. A path that is less than `margin` nats behind the best may
    yet win.
    """

    trellis: Trellis
    final: NDArray[np.float64]
    owners: NDArray[np.int32]
    units: Sequence[Unit]
    margin: float


def build_graph(transcript: Transcript, topology: Topology) -> Graph:
    """Lay out every way to say `transcript`. Pauses at its two ends are free."""
    builder = _Builder(topology)
    exits = [(0, 0.0)]
    for index, word in enumerate(transcript.words):
        entries = builder.gap(exits, topology.pause_cost if index else 0.0)
        exits = []
        for labels in word.pronunciations:
            exits += builder.pronunciation(entries, labels, index)
        if not word.pronunciations:
            exits = builder.chain(entries, topology.unknown, Unit(UNKNOWN, index))
    return builder.finish(builder.gap(exits, 0.0))


Exits = list[tuple[int, float]]
"""The states from which a path may go on to what is added next, each with the log score of doing so."""


class _Builder:
    def __init__(self, topology: Topology) -> None:
        self.topology = topology
        self.units, self.sizes, self.states = [Unit()], [1], [State(0, -inf)]
        self.links = array("d")  # the source, target and weight of each arc between chains, flat to save memory

    def chain(self, exits: Exits, chain: Chain, unit: Unit, cost: float = 0.0) -> Exits:
        for source, weight in exits:
            self.links.extend((source, len(self.states), weight - cost))
        self.units.append(unit)
        self.sizes.append(len(chain))
        self.states += chain
        return [(len(self.states) - 1, chain[-1].leave)]

    def gap(self, exits: Exits, pause_cost: float) -> Exits:
        pause = self.chain(exits, self.topology.pause, Unit(), pause_cost)
        filler = self.chain(exits, self.topology.filler, Unit(filler=True), self.topology.filler_cost)
        return exits + pause + filler

    def pronunciation(self, exits: Exits, labels: Sequence[str], word: int) -> Exits:
        for label in labels:
            exits = self.chain(exits, self.topology.phones[label], Unit(label, word))
        return exits

    def finish(self, exits: Exits) -> Graph:
        columns, stays, leaves = np.fromiter(itertools.chain.from_iterable(self.states), float).reshape(-1, 3).T
        owners = np.repeat(np.arange(len(self.units), dtype=np.int32), self.sizes)
        onsets = np.diff(owners, prepend=-1) > 0
        inner = np.flatnonzero(~onsets)
        arcs = np.hstack([np.frombuffer(self.links).reshape(-1, 3).T, [inner - 1, inner, leaves[inner - 1]]])
        sources, targets, weights = arcs.take(arcs[1].argsort(kind="stable"), axis=1)
        trellis = Trellis(
            columns.astype(np.int32), onsets, stays.copy(), sources.astype(np.int32), targets.astype(np.int32), weights
        )
        final = np.full(len(columns), -inf)
        for state, weight in exits:
            final[state] = weight
        return Graph(trellis, final, owners, self.units, MARGIN * self.topology.filler_cost)
