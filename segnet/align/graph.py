"""A transcript as a left-to-right graph of states, with its readings, pronunciations, pauses and words left out."""

import itertools
from array import array
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import ceil, inf, log1p
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segnet.align.settings import SETTINGS
from segnet.align.slots import Gap, Slot, all_slots
from segnet.align.trellis import Arcs, Trellis
from segnet.annotation import Seconds
from segnet.phonetics import Transcript, Word
from segnet.phonetics.labels import UNKNOWN

NEVER = 1e9
"""What stands in for an infinite cost, of which a share of zero is not a number."""


class State(NamedTuple):
    """The column of scores that a state reads, and the log scores of staying in it and of leaving it."""

    column: int
    stay: float = 0.0
    leave: float = 0.0


Chain = Sequence[State]
"""States that are passed through in order, so that a sound lasts at least as many frames as it has states."""


def least_duration(column: int, frames: int) -> Chain:
    """Return states that read one column for at least so many frames. The first earns the boundary score just once."""
    return [State(column, stay=-inf)] * (frames - 1) + [State(column)]


@dataclass(frozen=True)
class Penalties:
    """What it costs to depart from the text, as shares of `Topology.filler_cost`."""

    # Untranscribed speech: in a sentence, between two, and where the text expects a sound or another speaker.
    word_filler: float = 1.0
    sentence_filler: float = 0.25
    open_filler: float = 0.1
    # Each end of a run of words that is left out: inside a sentence, and at the edge of one.
    word_skip: float = 0.6
    sentence_skip: float = 0.3
    # Each phone that is left out, and each that is left out while another speaker may be hiding it.
    phone_skip: float = 0.05
    hidden_phone_skip: float = 0.5
    # Words in brackets and the like, which may be a tag and not speech, when they are left out.
    tag_skip: float = 0.02
    # Each second by which a word lies outside its line's times, and the most that one edge of a word can cost.
    off_time: float = 0.5
    most_off_time: float = 3.0
    # A reading other than the first.
    reading: float = 0.05


@dataclass(frozen=True)
class Topology:
    """The states of each sound, and what it costs, in nats, to put one where the transcript has none.

    Attributes:
        phones: The states of each phone label.
        unknown: Those of a word with no pronunciation, which match any speech.
        pause: Those of a pause.
        filler: Those that take up untranscribed speech or music, and the pauses within it.
        pause_cost: The cost of a pause between two words.
        filler_cost: The cost of starting the filler, before `penalties`.
        penalties: The other costs, as shares of that one.
        phone_bonus: What each phone earns: the opposite of an insertion penalty.
        filled: Other states for some labels, which are used in a filled pause such as "uh".
    """

    phones: Mapping[str, Chain]
    unknown: Chain
    pause: Chain
    filler: Chain
    pause_cost: float = 3.0
    filler_cost: float = 40.0
    penalties: Penalties = Penalties()
    phone_bonus: float = 0.0
    filled: Mapping[str, Chain] = field(default_factory=dict)


class Unit(NamedTuple):
    """One chain in the graph: a phone of the graph's word number `word`, or a gap, which has no label."""

    label: str = ""
    word: int = -1
    filler: bool = False


_NOTHING, _FILLER = Unit(), Unit(filler=True)


@dataclass(frozen=True)
class Graph:
    """A path is in state 0 before the first frame, and earns `final` (states,) for where it is after the last.

    `owners` (states,) gives each state's place in `units`, and `words` has each word with the number of its slot.
    `skips` (states,) marks the states through which words are left out. A path that is less than `margin` nats behind
    the best may yet win. `filler` is the column of the scores that the filler reads.
    """

    trellis: Trellis
    final: NDArray[np.float64]
    owners: NDArray[np.int32]
    units: Sequence[Unit]
    words: Sequence[tuple[int, Word]]
    skips: NDArray[np.bool_]
    margin: float
    filler: int


def build_graph(transcript: Transcript, topology: Topology) -> Graph:
    """Lay out every way to say all of `transcript`, whatever its times."""
    said = (slot for slot in all_slots(transcript) if not slot.token.aside)
    return slot_graph([slot._replace(optional=False, start=-inf, end=inf) for slot in said], topology)


def slot_graph(slots: Sequence[Slot], topology: Topology, step: Seconds = 0.01, origin: Seconds = 0.0) -> Graph:
    """Lay out every way to say `slots` in frames that are `step` apart from `origin`. Pauses at the ends are free."""
    builder = _Builder(topology, step, origin)
    state, skip = 0, None
    for number, slot in enumerate(slots):
        start = builder.gap(state, slot.before, topology.pause_cost if number else 0.0)
        exits = builder.token(start, slot, number)
        if slot.token.may_be_markup and slot.optional:
            exits.append((start, -topology.penalties.tag_skip * topology.filler_cost))
        skip = builder.skip(start, skip, slot) if slot.optional else None
        state = builder.junction(exits, latest=slot.end)
        if skip is not None:
            builder.link(skip, state, -builder.skip_edge_cost(slot.after))
    return builder.finish(builder.gap(state, slots[-1].after if slots else Gap.SENTENCE, 0.0))


Exits = list[tuple[int, float]]
"""The states from which a path may go on to what is added next, each with the log score of doing so."""

_JUNCTION = (State(0, -inf),)


class _Builder:
    def __init__(self, topology: Topology, step: Seconds, origin: Seconds) -> None:
        self.topology, self.step, self.origin = topology, step, origin
        self.penalties, self.nats = topology.penalties, min(topology.filler_cost, NEVER)
        self.units, self.sizes, self.states = [_NOTHING], [1], [*_JUNCTION]
        self.words: list[tuple[int, Word]] = []
        self.jumps, self.links = array("d"), array("d")  # the fields of each arc, flat to save memory
        self.skips: list[int] = []
        self.skip_costs: list[float] = []

    def chain(self, exits: Exits, chain: Chain, unit: Unit, cost: float = 0.0) -> Exits:
        for source, weight in exits:
            self.jumps.extend((source, len(self.states), weight - cost))
        self.units.append(unit)
        self.sizes.append(len(chain))
        self.states += chain
        return [(len(self.states) - 1, chain[-1].leave)]

    def link(self, source: int, target: int, weight: float, earliest: Seconds = -inf, latest: Seconds = inf) -> None:
        frames = (earliest - self.origin) / self.step, (latest - self.origin) / self.step
        self.links.extend((source, target, weight, *frames))

    def junction(self, exits: Exits, earliest: Seconds = -inf, latest: Seconds = inf) -> int:
        """Add a state that takes no frame, and that should be passed between two times."""
        for source, weight in exits:
            self.link(source, len(self.states), weight, earliest, latest)
        return self.chain([], _JUNCTION, _NOTHING)[0][0]

    def gap(self, state: int, kind: Gap, pause_cost: float) -> int:
        if kind is Gap.CLOSED:
            return state
        exits, filler = [(state, 0.0)], self.topology.filler
        share = (self.penalties.word_filler, self.penalties.sentence_filler, self.penalties.open_filler)[kind]
        if kind is Gap.OPEN:  # the filler's first and last states, which do not repeat, favour a pause beside it
            filler = [state for state in filler if state.stay > -inf]
        pause = self.chain(exits, self.topology.pause, _NOTHING, pause_cost)
        return self.junction(exits + pause + self.chain(exits, filler, _FILLER, share * self.nats))

    def token(self, start: int, slot: Slot, number: int) -> Exits:
        if slot.start > -inf:
            start = self.junction([(start, 0.0)], earliest=slot.start)
        ends: Exits = []
        for rank, reading in enumerate(slot.token.readings):
            exits = [(start, -self.penalties.reading * self.nats * log1p(rank))]
            for place, word in enumerate(reading):
                if place:
                    exits = exits + self.chain(exits, self.topology.pause, _NOTHING, self.topology.pause_cost)
                exits = self.word(exits, word, number)
            ends += exits
        return ends

    def word(self, entries: Exits, word: Word, slot: int) -> Exits:
        number, ends = len(self.words), []
        self.words.append((slot, word))
        for labels in word.pronunciations:
            exits = entries
            for label in labels:
                chain = self.drawn_out(label, len(labels)) if word.filled_pause else self.topology.phones[label]
                exits = self.chain(exits, chain, Unit(label, number), -self.topology.phone_bonus)
            ends += exits
        return ends or self.chain(entries, self.topology.unknown, Unit(UNKNOWN, number))

    def drawn_out(self, label: str, phone_count: int) -> Chain:
        """Return the states of one of the phones of a filled pause."""
        least_frames = ceil(SETTINGS.filled_pause / self.step / phone_count - 1e-6)
        return _lengthened(self.topology.filled.get(label) or self.topology.phones[label], least_frames)

    def skip(self, start: int, previous: int | None, slot: Slot) -> int:
        """Add the state in which a path has left out this token, and perhaps those before it."""
        share = self.penalties.hidden_phone_skip if slot.overlapped else self.penalties.phone_skip
        cost = share * self.nats * slot.size
        exits = [(start, -self.skip_edge_cost(slot.before) - cost)]
        self.skips.append(self.junction(exits if previous is None else [*exits, (previous, -cost)]))
        self.skip_costs.append(cost)
        return self.skips[-1]

    def skip_edge_cost(self, gap: Gap) -> float:
        return self.nats * (self.penalties.word_skip if gap is Gap.WORD else self.penalties.sentence_skip)

    def finish(self, last: int) -> Graph:
        columns, stays, leaves = np.fromiter(itertools.chain.from_iterable(self.states), float).reshape(-1, 3).T
        owners = np.repeat(np.arange(len(self.units), dtype=np.int32), self.sizes)
        onsets = np.diff(owners, prepend=-1) > 0
        steps = np.where(onsets, -inf, np.roll(leaves, 1))
        jumps, links = np.frombuffer(self.jumps).reshape(-1, 3), np.frombuffer(self.links).reshape(-1, 5)
        adjacent = jumps[:, 0] + 1 == jumps[:, 1]
        steps[jumps[adjacent, 1].astype(np.intp)] = jumps[adjacent, 2]
        off_time = self.nats * self.penalties.off_time * self.step, self.nats * self.penalties.most_off_time
        arcs = Arcs.of(jumps[~adjacent]), Arcs.of(links), links[:, 3:].astype(np.float32)
        trellis = Trellis(columns.astype(np.int32), onsets, stays.copy(), steps, *arcs, *off_time)

        final, skips = np.full(len(columns), -inf), np.zeros(len(columns), bool)
        if self.skips:  # a search that never looked as far as the end may leave out all the rest
            paid = np.cumsum(self.skip_costs)
            final[self.skips], skips[self.skips] = paid - paid[-1] - self.skip_edge_cost(Gap.SENTENCE), True
        final[last] = 0.0
        return Graph(
            trellis,
            final,
            owners,
            self.units,
            self.words,
            skips,
            SETTINGS.margin * self.nats,
            self.topology.filler[-1].column,
        )


def _lengthened(chain: Chain, frames: int) -> Chain:
    """Return a chain that lasts at least so many frames."""
    if len(chain) >= frames:
        return chain
    middle = len(chain) // 2
    return [*chain[:middle], *[State(chain[middle].column, -inf)] * (frames - len(chain)), *chain[middle:]]
