"""Forced alignment: from any model's scores and a transcript to words, syllables and phones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from segnet.align.confidence import confidence, judge
from segnet.align.edges import Timing, settle_edges
from segnet.align.graph import UNKNOWN, Graph, Topology, slot_graph
from segnet.align.search import beam_search, shortest_path
from segnet.align.slots import Slot, all_slots, line_slots, speakers_of
from segnet.align.tiers import Said, build_tiers
from segnet.align.trellis import Scores
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.errors import SegnetError
from segnet.phonetics import Transcript


@dataclass(frozen=True)
class Evidence:
    """What a model makes of one recording, for the sounds of one transcript.

    `scores` (frames, columns) are log scores against the model's own best guess, so at most zero. `boundary` (frames,)
    is earned by starting a sound at a frame, and frames are `step` apart. `tolerance` is the shortfall for each frame
    at which a long run of phones is as likely wrong as right. With `timing`, the edges get a second look.
    """

    scores: Scores
    boundary: Scores
    topology: Topology
    step: Seconds
    tolerance: float
    timing: Timing | None = None


@dataclass(frozen=True)
class Path:
    """Each frame's state in a graph."""

    graph: Graph
    states: NDArray[np.intp]

    @property
    def columns(self) -> NDArray[np.int32]:
        return self.graph.trellis.columns[self.states]


def transcript_labels(transcript: Transcript) -> list[str]:
    """Return each phone label that the transcript may need, once."""
    readings = (reading for line in transcript.lines for token in line.tokens for reading in token.readings)
    ways = {word.pronunciations for reading in (transcript.words, *readings) for word in reading}
    return sorted({label for pronunciations in ways for labels in pronunciations for label in labels})


def find_path(evidence: Evidence, transcript: Transcript) -> Path:
    """Search for the best path through the whole transcript."""
    return _search(evidence, all_slots(transcript))


def _search(evidence: Evidence, slots: Sequence[Slot]) -> Path:
    """If the phones cannot have their least durations, each makes do with one state."""
    slots = [slot._replace(optional=False) for slot in slots]
    frames, topology = len(evidence.scores), evidence.topology
    graph = slot_graph(slots, topology, evidence.step)
    if shortest_path(graph) > frames:
        phones = {label: [max(chain, key=lambda state: state.stay)] for label, chain in topology.phones.items()}
        graph = slot_graph(slots, replace(topology, phones=phones, unknown=topology.unknown[-1:]), evidence.step)
        if (least := shortest_path(graph)) > frames:
            raise SegnetError(
                f"the transcript's {least} phones do not fit in {frames * evidence.step:.2f} s of audio; "
                "check that the transcript is this recording's, and that the audio is whole"
            )
    return Path(graph, beam_search(graph, evidence.scores, evidence.boundary))


def force_align(evidence: Evidence, transcript: Transcript, duration: Seconds) -> Annotation:
    """Return each speaker's tiers, with confidence and any doubt."""
    tiers: list[Tier] = []
    verdicts = []
    speakers = speakers_of(transcript.lines)
    for speaker, numbers in speakers.items():
        slots = line_slots(transcript.lines, numbers) if transcript.lines else all_slots(transcript)
        path = _search(evidence, slots)
        said, misfits = _read_path(evidence, path, slots, duration)
        tiers += build_tiers(transcript, said, [], speaker)
        phones = [phone for each in said for phone in each.phones]
        known = Tier("phones", (phone for phone in phones if phone.label != UNKNOWN))
        spare = _untranscribed(evidence, path) if len(speakers) == 1 else 0.0
        verdicts.append(judge(known, misfits, spare, len(phones) - len(known)))
    score, doubt = min(verdicts, key=lambda verdict: verdict[0])
    return Annotation(tuple(tiers), duration, score, doubt, tuple(transcript.unknown_words))


def _read_path(
    evidence: Evidence, path: Path, slots: Sequence[Slot], duration: Seconds
) -> tuple[list[Said], list[float]]:
    owners = path.graph.owners[path.states]
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    units = [path.graph.units[owner] for owner in owners[starts]]
    frames = starts - 0.5
    if evidence.timing is not None:
        filled = {number for number, (_, word) in enumerate(path.graph.words) if word.filled_pause}
        frames = settle_edges(
            evidence.scores, evidence.boundary, starts, path.columns[starts], units, evidence.timing, filled
        )
    times = [*(frames.clip(min=0) * evidence.step).tolist(), duration]
    fit = evidence.scores[np.arange(len(owners)), path.columns]
    misfits = (-np.add.reduceat(fit, starts) / np.diff(starts, append=len(fit)) / evidence.tolerance).tolist()

    spoken, said = [index for index, unit in enumerate(units) if unit.label], []
    for number, group in groupby(spoken, key=lambda index: units[index].word):
        members, (slot, word) = list(group), path.graph.words[number]
        phones = [Interval(times[i], times[i + 1], units[i].label, confidence([misfits[i]])) for i in members]
        sure = confidence([misfits[index] for index in members]) if word.pronunciations else 0.0
        said.append(Said(slots[slot], Interval(phones[0].start, phones[-1].end, word.text, sure), phones))
    return said, [misfits[index] for index in spoken if units[index].label != UNKNOWN]


def _untranscribed(evidence: Evidence, path: Path) -> Seconds:
    """Return how much of what the filler took is more like speech than like a pause."""
    filler = evidence.topology.filler[-1].column
    taken = evidence.scores[path.columns == filler]
    pause = taken[:, [state.column for state in evidence.topology.pause]].max(axis=1)
    return evidence.step * int(np.count_nonzero(taken[:, filler] > pause))
