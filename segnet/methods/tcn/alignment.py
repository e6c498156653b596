"""Alignment and refinement from the heads of a network, for `tcn` and `wav2vec2`.

A phone is scored by the heads for its articulatory features, so it need not belong to a language that the network has
heard, and by the English head's nearest phone.
"""

from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from segnet.align.edges import Timing
from segnet.align.evidence import Evidence, transcript_labels
from segnet.align.forced import force_align, realign
from segnet.align.graph import Penalties, Topology, least_duration
from segnet.align.trellis import Scores
from segnet.annotation import Annotation, Seconds, Tier
from segnet.methods.base import Curves
from segnet.models.heads import ALIGNER_HEADS, CLASS_HEADS
from segnet.phonetics import INVENTORIES, Height, Inventory, Manner, Phone, Place, Transcript
from segnet.phonetics.english import nearest_english

STEP: Seconds = 0.005
MANNERS = CLASS_HEADS["manner"]
PAUSE, FILLER, UNKNOWN, HESITATION, FIRST_PHONE = range(5)
COMMON = [INVENTORIES["ipa"][letter] for letter in "takinosemulapirədafebiʃu"]
HESITANT = [CLASS_HEADS["english"].index(vowel) for vowel in ("AH", "AA", "AE", "EH")]
"""The vowel of a filled pause may be any of these."""
PENALTIES = Penalties(word_filler=2.0)
FIRST_ROWS = dict(zip(CLASS_HEADS, accumulate(map(len, CLASS_HEADS.values()), initial=0), strict=False))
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
LAX, HEIGHTS = tuple("əɪʊɨʌ"), {Height.HIGH: 0.85, Height.LOW: 1.2, None: 1.0}


@dataclass(frozen=True)
class Tuning:
    """The constants, as chosen on speakers and languages that the bundled networks were not trained on."""

    # The weight of each head, and the most that one of them can hold against a frame, in nats.
    manner: float = 0.2
    english: float = 0.05
    place: float = 0.1
    height: float = 0.15
    voiced: float = 0.15
    rounded: float = 0.1
    speech: float = 0.1
    floor: float = 8.0
    # The weight of the boundary logit, the acoustic head's share in it, and the syllable head's weight between words.
    boundary: float = 1.2
    acoustic: float = 0.3
    syllable: float = 0.5
    # Least durations for the search, and then as in `Timing`.
    pause_frames: int = 4
    phone_frames: int = 6
    spread: float = 0.42
    scale: float = 0.35
    sharpness: float = 1.65
    # Nats for a pause between words, for one between phones if words are not marked, and for starting the filler.
    pause_cost: float = 3.0
    split_cost: float = 8.0
    filler_cost: float = 40.0
    # The heads that are taken from the aligner's layers, if the network has them.
    improved: tuple[str, ...] = ("manner", "speech")


ANY_LANGUAGE = Tuning(speech=0.2, floor=6.0)
ENGLISH = Tuning(
    manner=0.2,
    english=0.3,
    place=0.05,
    height=0.05,
    voiced=0.05,
    rounded=0.0,
    acoustic=0.4,
    phone_frames=4,
    spread=0.38,
    scale=0.4,
    sharpness=1.4,
    improved=("speech",),
)


def align(curves: Curves, duration: Seconds, transcript: Transcript, caution: float = 0.0) -> Annotation:
    """Place a transcript's words, syllables and phones. `caution` is as in `Timing`."""
    return force_align(gather_evidence(curves, transcript, caution=caution), transcript, duration)


def refine(curves: Curves, duration: Seconds, phones: Tier, inventory: Inventory, caution: float = 0.0) -> Annotation:
    """Align the labels of `phones` afresh, so that an edge moves as far as the evidence asks."""
    return realign(partial(align, curves, duration, caution=caution), phones, inventory)


def gather_evidence(
    curves: Curves, transcript: Transcript, tuning: Tuning | None = None, caution: float = 0.0
) -> Evidence:
    """Score each of the transcript's phones at each frame. The class heads are read only as the search needs them."""
    phones = {label: transcript.inventory[label] for label in transcript_labels(transcript)}
    if tuning is None:
        tuning = ENGLISH if 2 * sum(bool(phone.english) for phone in phones.values()) > len(phones) else ANY_LANGUAGE
    curves = curves | {head: curves.get(ALIGNER_HEADS[head], curves[head]) for head in tuning.improved}
    kinds = dict.fromkeys(map(_rows, [*phones.values(), *COMMON]))
    columns = {rows: column for column, rows in enumerate(kinds, FIRST_PHONE)}
    closures = any(phone.manner is Manner.CLOSURE for phone in phones.values())
    vowels = [label for label, phone in phones.items() if phone.manner is Manner.VOWEL]
    topology = Topology(
        phones={label: least_duration(columns[_rows(phone)], tuning.phone_frames) for label, phone in phones.items()},
        unknown=least_duration(UNKNOWN, 2 * tuning.phone_frames),
        pause=least_duration(PAUSE, tuning.pause_frames),
        filler=least_duration(FILLER, 2),
        pause_cost=tuning.pause_cost if transcript.has_words else tuning.split_cost,
        filler_cost=tuning.filler_cost,
        penalties=PENALTIES,
        filled=dict.fromkeys(vowels, least_duration(HESITATION, tuning.phone_frames)),
    )
    acoustic, phonemic, syllable = (curves[head][..., :] for head in ("acoustic", "phonemic", "syllable"))
    share = 1.0 if closures else tuning.acoustic
    boundary = (tuning.boundary * (share * acoustic + (1 - share) * phonemic)).astype(np.float32)
    boundary[:1] = 0.0
    lengths = {label: _length(label, phone, closures) for label, phone in phones.items()}
    between_words = tuning.syllable * transcript.has_words * syllable
    timing = Timing(lengths, tuning.spread, tuning.scale, between_words, tuning.sharpness, caution)

    sums = np.zeros((sum(map(len, CLASS_HEADS.values())), len(columns)), np.float32)
    for column, rows in enumerate(columns):
        sums[list(rows), column] = 1.0
    scores = partial(_score, curves, sums, closures, tuning)
    common = [columns[_rows(phone)] for phone in COMMON]
    level = curves["level"][..., :] if "level" in curves else None
    cepstra = curves.get("cepstra")
    return Evidence(scores, boundary, topology, STEP, timing=timing, common=common, level=level, cepstra=cepstra)


def _length(label: str, phone: Phone, closures: bool) -> float:
    """Return a phone's usual duration, against a mid vowel's."""
    length = (LENGTHS | RELEASE_LENGTHS if closures else LENGTHS)[phone.manner] * (1.7 if "ː" in label else 1.0)
    if phone.manner is Manner.VOWEL:
        return length * (1.4 if len(phone.ipa) > 1 else 0.65 if phone.ipa in LAX else HEIGHTS.get(phone.height, 1.0))
    if phone.manner in (Manner.FRICATIVE, Manner.STOP, Manner.AFFRICATE):
        return length * (0.7 if phone.voiced or phone.place is Place.GLOTTAL else 1.15)
    return length


def _score(curves: Curves, sums: NDArray[np.float32], closures: bool, tuning: Tuning, frames: slice) -> Scores:
    """Return the scores (frames, columns). Each column of `sums` marks the rows of the heads that make up a phone."""

    def against_best(head: NDArray[np.floating], weight: float) -> NDArray[np.floating]:
        shortfalls = head - head.max(axis=0)
        return weight * shortfalls.clip(-tuning.floor, 0, out=shortfalls)

    heads = {name: curves[name][..., frames].astype(np.float32) for name in CLASS_HEADS}
    if not closures:
        for row in (MANNERS.index(Manner.STOP), MANNERS.index(Manner.AFFRICATE)):
            heads["manner"][row] = np.logaddexp(heads["manner"][row], heads["manner"][MANNERS.index(Manner.CLOSURE)])
    # In a filled pause the English head only says which vowel it is. Against silence, which has one class, any of its
    # many vowels would lose.
    hesitant = against_best(heads["english"][:-1], tuning.english)[HESITANT].max(axis=0)
    heads = {name: against_best(head, getattr(tuning, name)) for name, head in heads.items()}
    logits, manner, english = curves["speech"][..., frames], heads["manner"], heads["english"]
    quiet, speech = against_best(np.stack([np.zeros_like(logits), logits]), tuning.speech)
    scores = np.empty((len(logits), FIRST_PHONE + sums.shape[1]), np.float32)
    scores[:, PAUSE] = scores[:, FILLER] = manner[-1] + english[-1] + quiet
    scores[:, UNKNOWN] = manner[:-1].max(axis=0) + english[:-1].max(axis=0) + speech
    scores[:, HESITATION] = manner[0] + hesitant + heads["voiced"][1] + speech
    scores[:, FIRST_PHONE:] = np.concatenate(list(heads.values())).T @ sums + speech[:, None]
    return scores


@cache
def _rows(phone: Phone) -> tuple[int, ...]:
    """Return the phone's row in each head that has one for it, counting through all the heads."""
    values = {name: getattr(phone, name) for name in CLASS_HEADS} | {"english": nearest_english(phone)}
    return tuple(
        FIRST_ROWS[name] + CLASS_HEADS[name].index(value) for name, value in values.items() if value is not None
    )
