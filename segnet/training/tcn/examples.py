"""From a corpus to the TCN's training examples, with a teacher's pseudo-labels where the corpus has no times."""

import sys
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray
from rich.progress import track

from segnet.annotation import Interval
from segnet.corpora import Corpus, Utterance
from segnet.errors import SegnetError
from segnet.io.files import warn
from segnet.phonetics import Inventory, Manner
from segnet.training.scenes import Example
from segnet.training.tcn.targets import TcnTargets, convention_of, head_tiers
from segnet.training.tcn.teacher import Lesson, Teacher

SUSTAINED = (Manner.VOWEL, Manner.NASAL)


def corpus_examples(corpus: Corpus, teacher: Teacher | None = None, machine_labels: bool = False) -> list[Example]:
    """Return an example for each utterance.

    The teacher aligns an utterance that has text, and labels one that has none, or whose text does not fit. It also
    moves the edges of `machine_labels`, and adds the acoustic convention to labels that lack it.
    """
    convention, examples, unfit = convention_of(corpus), [], 0
    for utterance in track(
        corpus.utterances, f"Reading {corpus.name}", transient=True, disable=not sys.stdout.isatty()
    ):
        if utterance.annotation is not None:
            examples.append(_labelled(utterance, corpus.inventory, convention, teacher, machine_labels))
        elif teacher is None:
            raise SegnetError(
                f"{utterance.recording.path}: no timed labels to learn from; "
                "let a model label it with model.teacher=open, or with text alone use model=pipeline"
            )
        else:
            lesson = teacher.listen(utterance.recording)
            aligned = _aligned(utterance, lesson)
            unfit += aligned is None and utterance.transcript is not None
            if aligned or lesson.duration > 0:
                examples.append(aligned or _unlabelled(utterance, lesson))
    if unfit:
        warn(f"{corpus.name}: the teacher could not align {unfit} of the transcripts, so their audio alone is used")
    return examples


def _labelled(
    utterance: Utterance, inventory: Inventory | None, convention: str, teacher: Teacher | None, machine_labels: bool
) -> Example:
    assert utterance.annotation is not None
    tiers, taught = head_tiers(utterance.annotation, inventory, convention), {}
    if not tiers:
        raise SegnetError(f"{utterance.recording.path}: has no tier of speech, words, syllables or phones; add one")
    if teacher and inventory and "phonemic" in tiers:
        lacks_acoustic = "acoustic" not in tiers and "acoustic" in teacher.method.thresholds
        if lacks_acoustic or machine_labels:
            lesson = teacher.listen(utterance.recording)
            tiers = lesson.retime(tiers, inventory) if machine_labels else tiers
            taught = {"acoustic": lesson.acoustic_targets(tiers["phonemic"], inventory)} if lacks_acoustic else {}
    targets = TcnTargets(tiers, inventory, taught, timed=bool(teacher) or not machine_labels)
    sustained = (each for each in tiers.get("phonemic", ()) if inventory and inventory[each.label].manner in SUSTAINED)
    return Example(utterance.recording, utterance.annotation.duration, targets, sustained=_spans(sustained))


def _aligned(utterance: Utterance, lesson: Lesson) -> Example | None:
    aligned = utterance.transcript and lesson.align(utterance.transcript)
    if not aligned or not utterance.transcript:
        return None
    inventory = utterance.transcript.inventory
    closures = any(inventory[label].manner is Manner.CLOSURE for label in aligned["phones"].labels)
    tiers, taught = head_tiers(aligned, inventory, "acoustic" if closures else "phonemic"), {}
    if not closures and "acoustic" in lesson.method.thresholds:
        taught = {"acoustic": lesson.acoustic_targets(tiers["phonemic"], inventory)}
    sustained = (each for each in tiers["phonemic"] if inventory[each.label].manner in SUSTAINED)
    return Example(
        utterance.recording, lesson.duration, TcnTargets(tiers, inventory, taught), sustained=_spans(sustained)
    )


def _unlabelled(utterance: Utterance, lesson: Lesson) -> Example:
    phones = lesson.phones()
    sustained = (each for each in phones or () if each.label in SUSTAINED)
    targets = TcnTargets({}, None, lesson.soft_targets(phones))
    return Example(utterance.recording, lesson.duration, targets, sustained=_spans(sustained))


def _spans(phones: Iterable[Interval]) -> NDArray[np.float64]:
    """Return the times of the phones that are long enough to have a steady middle."""
    return np.array([(phone.start, phone.end) for phone in phones if phone.duration > 0.05]).reshape(-1, 2)
