"""Forced alignment: from any model's scores and a transcript to words, syllables and phones."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from segnet.align.confidence import confidence, judge
from segnet.align.edges import Timing, settle_edges
from segnet.align.graph import UNKNOWN, Graph, Topology, Unit, build_graph
from segnet.align.search import Scores, beam_search, shortest_path
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.errors import SegnetError
from segnet.phonetics import Transcript, syllabify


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
    return sorted({label for word in transcript.words for labels in word.pronunciations for label in labels})


def find_path(evidence: Evidence, transcript: Transcript) -> Path:
    """Search for the best path. If the phones cannot have their least durations, each makes do with one state."""
    frames, topology = len(evidence.scores), evidence.topology
    graph = build_graph(transcript, topology)
    if shortest_path(graph) > frames:
        phones = {label: [max(chain, key=lambda state: state.stay)] for label, chain in topology.phones.items()}
        graph = build_graph(transcript, replace(topology, phones=phones, unknown=topology.unknown[-1:]))
        if (least := shortest_path(graph)) > frames:
            raise SegnetError(
                f"the transcript's {least} phones do not fit in {frames * evidence.step:.2f} s of audio; "
                "check that the transcript is this recording's, and that the audio is whole"
            )
    return Path(graph, beam_search(graph, evidence.scores, evidence.boundary))


def force_align(evidence: Evidence, transcript: Transcript, duration: Seconds) -> Annotation:
    """Return `words` (if the transcript marks them), `syllables` and `phones`, with confidence and any doubt."""
    path = find_path(evidence, transcript)
    owners = path.graph.owners[path.states]
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    units = [path.graph.units[owner] for owner in owners[starts]]
    times = [*_edge_times(evidence, path, starts, units), duration]
    fit = evidence.scores[np.arange(len(owners)), path.columns]
    misfits = (-np.add.reduceat(fit, starts) / np.diff(starts, append=len(fit)) / evidence.tolerance).tolist()

    spoken = [index for index, unit in enumerate(units) if unit.label]
    phones = Tier(
        "phones", (Interval(times[i], times[i + 1], units[i].label, confidence([misfits[i]])) for i in spoken)
    )
    words = []
    for word, group in groupby(spoken, key=lambda index: units[index].word):
        members = list(group)
        sure = confidence([misfits[index] for index in members]) if transcript.words[word].pronunciations else 0.0
        words.append(Interval(times[members[0]], times[members[-1] + 1], transcript.words[word].text, sure))
    word_tier = Tier("words", words) if transcript.has_words else None
    known = Tier("phones", (phone for phone in phones if phone.label != UNKNOWN))
    syllables = syllabify(known, transcript.inventory, words=word_tier)

    known_misfits = [misfits[index] for index in spoken if units[index].label != UNKNOWN]
    score, doubt = judge(known, known_misfits, _untranscribed(evidence, path), len(phones) - len(known))
    tiers = (syllables, phones) if word_tier is None else (word_tier, syllables, phones)
    return Annotation(tiers, duration, score, doubt, tuple(transcript.unknown_words))


def _edge_times(evidence: Evidence, path: Path, starts: NDArray[np.intp], units: list[Unit]) -> list[Seconds]:
    """Return the time at which each sound starts. A path's edges lie half way between two frames."""
    frames = starts - 0.5
    if evidence.timing is not None:
        frames = settle_edges(evidence.scores, evidence.boundary, starts, path.columns[starts], units, evidence.timing)
    return (frames.clip(min=0) * evidence.step).tolist()


def _untranscribed(evidence: Evidence, path: Path) -> Seconds:
    """Return how much of what the filler took is more like speech than like a pause."""
    filler = evidence.topology.filler[-1].column
    taken = evidence.scores[path.columns == filler]
    pause = taken[:, [state.column for state in evidence.topology.pause]].max(axis=1)
    return evidence.step * int(np.count_nonzero(taken[:, filler] > pause))
