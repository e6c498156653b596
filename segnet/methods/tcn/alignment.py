"""Alignment and refinement from the heads of a network, for `tcn` and `wav2vec2`.

A phone is scored by the heads for its articulatory features, so it need not belong to a language that the network has
heard. English phones are scored by the English head as well.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from segnet.align.edges import Timing
from segnet.align.forced import Evidence, force_align, transcript_labels
from segnet.align.graph import UNKNOWN_SHARE, Chain, State, Topology
from segnet.align.trellis import Scores
from segnet.annotation import Annotation, Seconds, Tier
from segnet.methods.base import Curves
from segnet.models.heads import CLASS_HEADS
from segnet.phonetics import Inventory, Manner, Phone, Transcript

STEP: Seconds = 0.005
MANNERS = CLASS_HEADS["manner"]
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
    """The constants, as chosen on speakers and languages that the bundled networks were not trained on."""

    # The weight of each head, and the most that one of them can hold against a frame, in nats.
    manner: float = 0.2
    english: float = 0.0
    place: float = 0.1
    height: float = 0.15
    voiced: float = 0.15
    rounded: float = 0.1
    speech: float = 0.1
    floor: float = 8.0
    # The weight of the boundary logit, the acoustic head's share in it, and the syllable head's weight between words.
    boundary: float = 1.2
    acoustic: float = 0.15
    syllable: float = 0.5
    # Least durations for the search, and then as in `Timing`.
    pause_frames: int = 4
    phone_frames: int = 6
    spread: float = 0.35
    scale: float = 0.25
    # Nats for a pause between words, for one between phones if words are not marked, and for starting the filler.
    pause_cost: float = 3.0
    split_cost: float = 8.0
    filler_cost: float = 40.0
    # Nats for each frame: of the filler, and at which confidence is a half.
    filler_misfit: float = 0.45
    tolerance: float = 0.42


ANY_LANGUAGE = Tuning()
ENGLISH = Tuning(
    manner=0.15,
    english=0.3,
    place=0.05,
    height=0.05,
    voiced=0.05,
    rounded=0.0,
    acoustic=0.3,
    phone_frames=4,
    spread=0.5,
    scale=0.2,
    filler_misfit=0.7,
    tolerance=0.6,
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
        unknown=_chain(UNKNOWN, 2 * tuning.phone_frames),
        pause=_chain(PAUSE, tuning.pause_frames),
        filler=_chain(FILLER, 2),
        pause_cost=tuning.pause_cost if transcript.has_words else tuning.split_cost,
        filler_cost=tuning.filler_cost,
    )
    share = 1.0 if closures else tuning.acoustic
    boundary = (tuning.boundary * (share * curves["acoustic"] + (1 - share) * curves["phonemic"])).astype(np.float32)
    boundary[:1] = 0.0
    usual = LENGTHS | RELEASE_LENGTHS if closures else LENGTHS
    lengths = {label: usual[phone.manner] for label, phone in phones.items()}
    between_words = tuning.syllable * transcript.has_words * curves["syllable"]
    timing = Timing(lengths, tuning.spread, tuning.scale, between_words)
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
    curves = curves | {"manner": manner}
    heads = {name: against_best(curves[name], getattr(tuning, name)) for name in CLASS_HEADS}
    quiet, speech = against_best(np.stack([np.zeros_like(curves["speech"]), curves["speech"]]), tuning.speech)
    silence = MANNERS.index(Manner.SILENCE)
    pause = heads["manner"][silence] + heads["english"][-1] + quiet
    anything = np.delete(heads["manner"], silence, axis=0).max(axis=0) + heads["english"][:-1].max(axis=0) + speech
    rows = [pause, np.maximum(pause, anything - tuning.filler_misfit), anything - UNKNOWN_SHARE * tuning.filler_misfit]
    rows += [sum((heads[name][row] for name, row in _classes(phone)), speech) for phone in phones]
    return np.stack(rows)


@cache
def _classes(phone: Phone) -> list[tuple[str, int]]:
    """Return the phone's class in each head that has one for it."""
    values = {name: getattr(phone, name) for name in CLASS_HEADS}
    return [(name, CLASS_HEADS[name].index(value)) for name, value in values.items() if value is not None]
