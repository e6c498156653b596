"""Which heads of the TCN a corpus's labels can teach, and their targets."""

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Annotation, Seconds, Tier
from segnet.corpora import Corpus
from segnet.dsp.frames import frame_time
from segnet.models.heads import BOUNDARY_HEADS, CLASS_HEADS, CONVENTIONS
from segnet.models.tcn import TCN
from segnet.phonetics import Inventory, Manner, Phone, join_closures, syllabify
from segnet.phonetics.derived_tiers import speech_around
from segnet.phonetics.english import nearest_english
from segnet.training.frame_targets import Marks, Steps
from segnet.training.scenes import IGNORE

SHORTEST_PAUSE: Seconds = 0.2
FRAME_SHIFT: Seconds = frame_time(1, TCN.hop, TCN.sample_rate)
BUMP_WIDTHS: dict[str, Seconds] = {"syllable": 0.012, "phonemic": 0.0075, "acoustic": 0.0075}


def convention_of(corpus: Corpus) -> str:
    """A corpus follows the acoustic convention if it labels closures."""
    tiers = (each.annotation["phones"] for each in corpus.utterances if each.annotation and "phones" in each.annotation)
    labels = {label for tier in tiers for label in tier.labels}
    closures = corpus.inventory and any(corpus.inventory[label].manner is Manner.CLOSURE for label in labels)
    return "acoustic" if closures else "phonemic"


def head_tiers(annotation: Annotation, inventory: Inventory | None, convention: str) -> dict[str, Tier]:
    """Return the reference for each binary head that the annotation gives, or from which one follows by rule."""
    given = {tier.name: tier for tier in annotation.interval_tiers}
    tiers = {}
    if "phones" in given and inventory is not None:
        phones = tiers[convention] = given["phones"]
        if convention == "acoustic":
            tiers["phonemic"] = join_closures(phones, inventory)
        tiers["syllable"] = syllabify(phones, inventory, words=given.get("words"))
    if "syllables" in given:
        tiers["syllable"] = given["syllables"]
    if "speech" in given:
        tiers["speech"] = given["speech"]
    elif finest := [given[name] for name in ("phones", "syllables", "words") if name in given]:
        tiers["speech"] = speech_around(finest[0], SHORTEST_PAUSE)
    return tiers


class TcnTargets:
    """One utterance's targets. `taught` has a teacher's targets (frames,) for heads that no tier gives.

    Unless `timed`, the phones' edges are too rough to teach a phone boundary head, and only their classes are used.
    The target `whole_stops` is 1 where a closure would have been labelled as its stop.
    """

    def __init__(
        self,
        tiers: dict[str, Tier],
        inventory: Inventory | None,
        taught: dict[str, NDArray] | None = None,
        timed: bool = True,
    ) -> None:
        self.taught = taught or {}
        self.marks = {
            head: Marks(tiers[head].edges)
            for head in BOUNDARY_HEADS
            if head in tiers and (timed or head not in CONVENTIONS)
        }
        self.heads = {"speech", *self.marks, *self.taught}
        speech = tiers.get("speech", ())
        self.speech = Steps(speech, [1] * len(speech), 0)
        self.whole_stops = "phonemic" in tiers and "acoustic" not in tiers
        phones = next((tiers[name] for name in reversed(CONVENTIONS) if name in tiers), None)
        if phones is None:
            self.classes = Steps((), (), [IGNORE] * len(CLASS_HEADS))
        else:
            rows = [phone_classes(inventory[label]) for label in phones.labels] if inventory else []
            self.classes = Steps(phones, rows, phone_classes(None))

    def __call__(self, times: NDArray[np.float64]) -> dict[str, NDArray]:
        targets: dict[str, NDArray] = dict(zip(CLASS_HEADS, self.classes(times).T, strict=True))
        targets["speech"] = self.speech(times).astype(np.float32)
        targets["whole_stops"] = np.full(len(times), self.whole_stops, np.int8)
        for head in BOUNDARY_HEADS:
            marks = self.marks.get(head)
            targets[head] = marks.bumps(times, BUMP_WIDTHS[head]) if marks else np.full(len(times), IGNORE, np.float32)
        targets |= {head: _read(head, curve, times / FRAME_SHIFT) for head, curve in self.taught.items()}
        _thin_where_held(targets, times)
        _mark_cuts(targets, times)
        return targets


def _read(head: str, curve: NDArray, frames: NDArray[np.float64]) -> NDArray:
    """Read a teacher's targets at fractional frames. Beyond the recording they are those of silence."""
    silence = dict(zip(CLASS_HEADS, phone_classes(None), strict=True)).get(head, 0)

    def at(whole: NDArray[np.float64]) -> NDArray:
        return np.where((whole >= 0) & (whole < len(curve)), curve.take(whole.astype(np.intp), mode="clip"), silence)

    frames = frames.clip(-1, len(curve))
    if head in CLASS_HEADS:
        return at(frames.round())
    before, share = np.divmod(frames, 1)
    return ((1 - share) * at(before) + share * at(before + 1)).astype(np.float32)


def _thin_where_held(targets: dict[str, NDArray], times: NDArray[np.float64]) -> None:
    """Where a scene lengthens a sound, the foot of a boundary's peak must not be lengthened with it."""
    if len(times) > 2:
        with np.errstate(invalid="ignore"):
            share = np.fmin(np.r_[1, (times[2:] - times[:-2]) / FRAME_SHIFT, 1], 1).clip(0).astype(np.float32)
        for head in BOUNDARY_HEADS:
            targets[head] = np.where(targets[head] == IGNORE, targets[head], targets[head] * share)


def _mark_cuts(targets: dict[str, NDArray], times: NDArray[np.float64]) -> None:
    """Where a scene cuts a phone off and goes on in silence, there is a boundary."""
    kept = np.isfinite(times)
    cuts = np.flatnonzero(kept[1:] != kept[:-1])
    cuts = cuts[np.maximum(targets["speech"][cuts], targets["speech"][cuts + 1]) > 0.5]
    if len(cuts):
        marks, clock = Marks((cuts + 0.5) * FRAME_SHIFT), np.arange(len(times)) * FRAME_SHIFT
        for head in BOUNDARY_HEADS:
            bumps = np.maximum(targets[head], marks.bumps(clock, BUMP_WIDTHS[head]))
            targets[head] = np.where(targets[head] == IGNORE, targets[head], bumps)


def no_speech_targets() -> TcnTargets:
    """Return the targets of audio with no speech in it."""
    return TcnTargets({head: Tier(head) for head in ("speech", *BOUNDARY_HEADS)}, None)


def phone_classes(phone: Phone | None) -> list[int]:
    """Return a phone's class in each class head. None is a pause."""
    if phone is None or phone.manner is Manner.SILENCE:
        known: dict[str, object] = {"manner": Manner.SILENCE, "english": None}
    else:
        known = {head: value for head in CLASS_HEADS if (value := getattr(phone, head)) is not None}
        if (english := nearest_english(phone)) is not None:
            known["english"] = english
    return [classes.index(known[head]) if head in known else IGNORE for head, classes in CLASS_HEADS.items()]
