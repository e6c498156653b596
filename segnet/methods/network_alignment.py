"""Alignment and refinement from the heads of a network, for `tcn` and `wav2vec2`.

A phone is scored by the heads for its articulatory features, so it need not belong to a language that the network has
heard. English phones are scored by the English head as well.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Annotation, Seconds, Tier
from segnet.decode.alignment import Evidence, force_align, transcript_labels
from segnet.decode.beam import Scores
from segnet.decode.edges import Timing
from segnet.decode.graph import Chain, State, Topology
from segnet.methods.base import Curves
from segnet.phonetics import ENGLISH_PHONES, Height, Inventory, Manner, Phone, Place, Transcript

STEP: Seconds = 0.005
MANNERS, PLACES, HEIGHTS = list(Manner), list(Place), list(Height)
PAUSE, FILLER, UNKNOWN, FIRST_PHONE = range(4)
LENGTHS = {
    Manner.VOWEL: 1.0,
    Manner.APPROXIMANT: 0.65,
    Manner.TAP: 0.35,
    Manner.NASAL: 0.7,
    Manner.FRICATIVE: 0.95,
    Manner.AFFRICATE: 1.1,
    Manner.STOP: 0.8,
    Manner.CLOSURE: 0.6,
    Manner.SILENCE: np.nan,
}
"""The usual duration of each manner, against a vowel's."""
RELEASE_LENGTHS = {Manner.AFFRICATE: 0.7, Manner.STOP: 0.35}


@dataclass(frozen=True)
class Tuning:
    """The weight of each head, and costs in nats. `floor` is the most that one head can hold against a frame."""

    manner: float = 0.3
    english: float = 0.0
    place: float = 0.15
    height: float = 0.15
    voiced: float = 0.15
    rounded: float = 0.1
    speech: float = 0.1
    floor: float = 8.0
    boundary: float = 0.6
    spread: float = 0.35
    scale: float = 0.25
    pause_frames: int = 8
    phone_frames: int = 6
    pause_cost: float = 3.0
    split_cost: float = 8.0
    filler_cost: float = 30.0
    filler_misfit: float = 1.2
    tolerance: float = 1.2


ANY_LANGUAGE = Tuning()
ENGLISH = Tuning(
    manner=0.15,
    english=0.3,
    place=0.05,
    height=0.05,
    voiced=0.05,
    rounded=0.0,
    boundary=1.0,
    spread=0.5,
    phone_frames=4,
)


def align(curves: Curves, duration: Seconds, transcript: Transcript) -> Annotation:
    """Place a transcript's words, syllables and phones."""
    return force_align(gather_evidence(curves, transcript), transcript, duration)


def refine(curves: Curves, duration: Seconds, phones: Tier, inventory: Inventory) -> Annotation:
    """Align the labels of `phones` afresh, so that an edge moves as far as the evidence asks."""
    transcript = Transcript.from_phones(phones.labels, inventory)
    aligned = force_align(gather_evidence(curves, transcript), transcript, duration)
    return replace(aligned, tiers=(aligned["phones"],))


def gather_evidence(curves: Curves, transcript: Transcript, tuning: Tuning | None = None) -> Evidence:
    """Score each of the transcript's phones at each frame."""
    phones = {label: transcript.inventory[label] for label in transcript_labels(transcript)}
    if tuning is None:
        tuning = ENGLISH if any(phone.english for phone in phones.values()) else ANY_LANGUAGE
    columns = {phone: column for column, phone in enumerate(dict.fromkeys(phones.values()), FIRST_PHONE)}
    closures = any(phone.manner is Manner.CLOSURE for phone in columns)
    topology = Topology(
        phones={label: _chain(columns[phone], tuning.phone_frames) for label, phone in phones.items()},
        unknown=_chain(UNKNOWN, tuning.pause_frames),
        pause=_chain(PAUSE, tuning.pause_frames),
        filler=_chain(FILLER, 2),
        pause_cost=tuning.pause_cost if transcript.has_words else tuning.split_cost,
        filler_cost=tuning.filler_cost,
    )
    boundary = tuning.boundary * curves["acoustic" if closures else "phonemic"].astype(np.float32)
    boundary[:1] = 0.0
    lengths = LENGTHS | RELEASE_LENGTHS if closures else LENGTHS
    timing = Timing({label: lengths[phone.manner] for label, phone in phones.items()}, tuning.spread, tuning.scale)
    return Evidence(_score(curves, list(columns), closures, tuning), boundary, topology, STEP, tuning.tolerance, timing)


def _chain(column: int, frames: int) -> Chain:
    """Only the last state repeats, so the first earns the boundary score just once."""
    return [State(column, stay=-np.inf)] * (frames - 1) + [State(column)]


def _score(curves: Curves, phones: list[Phone], closures: bool, tuning: Tuning) -> Scores:
    """Return the scores (frames, columns): those of a pause, the filler and an unknown word, then of `phones`."""
    scores = np.zeros((len(curves["speech"]), FIRST_PHONE + len(phones)), np.float32)
    for first in range(0, len(scores), 8192):  # in pieces, as an hour's heads would take much memory to copy
        frames = slice(first, first + 8192)
        piece = {name: curve[..., frames] for name, curve in curves.items()}
        scores[frames] = _score_piece(piece, phones, closures, tuning).T
    return scores


def _score_piece(curves: Curves, phones: list[Phone], closures: bool, tuning: Tuning) -> NDArray[np.floating]:
    def against_best(head: NDArray[np.floating], weight: float) -> NDArray[np.floating]:
        return weight * np.maximum(head - head.max(axis=0), -tuning.floor)

    manner = curves["manner"].copy()
    if not closures:
        for whole in (Manner.STOP, Manner.AFFRICATE):
            row = MANNERS.index(whole)
            manner[row] = np.logaddexp(manner[row], manner[MANNERS.index(Manner.CLOSURE)])
    manner = against_best(manner, tuning.manner)
    heads = {
        name: against_best(curves[name], getattr(tuning, name))
        for name in ("english", "place", "height", "voiced", "rounded")
    }
    quiet, speech = against_best(np.stack([np.zeros_like(curves["speech"]), curves["speech"]]), tuning.speech)
    silence = MANNERS.index(Manner.SILENCE)
    pause = manner[silence] + heads["english"][-1] + quiet
    anything = np.delete(manner, silence, axis=0).max(axis=0) + heads["english"][:-1].max(axis=0) + speech
    rows = [pause, np.maximum(pause, anything - tuning.filler_misfit), anything - 0.8 * tuning.filler_misfit]
    for phone in phones:
        row = manner[MANNERS.index(phone.manner)] + speech
        rows.append(sum((heads[name][index] for name, index in _classes(phone).items()), row))
    return np.stack(rows)


def _classes(phone: Phone) -> dict[str, int]:
    """Return the phone's class in each head, manner aside, that has one for it."""
    classes = {"voiced": int(phone.voiced), "rounded": int(phone.rounded)}
    if phone.english:
        classes["english"] = ENGLISH_PHONES.index(phone.english)
    if phone.place:
        classes["place"] = PLACES.index(phone.place)
    if phone.height:
        classes["height"] = HEIGHTS.index(phone.height)
    return classes
