"""From a corpus to training examples, with a teacher's pseudo-labels where the corpus has no times."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Annotation, Seconds, Tier
from segnet.corpora import Utterance
from segnet.errors import SegnetError
from segnet.inference import Segmenter
from segnet.io import audio_info
from segnet.phonetics.derived_tiers import speech_of
from segnet.training.frame_targets import Steps
from segnet.training.scenes import Example, share_out
from segnet.training.splits import Split

SHORTEST_PAUSE: Seconds = 0.2
SUSTAINED = ("vowel", "nasal")
"""What a teacher calls the sounds that a speaker can hold."""


class SpeechTargets:
    """1 in speech, and 0 elsewhere."""

    def __init__(self, speech: Tier) -> None:
        self.speech = Steps(speech, [1] * len(speech), 0)

    def __call__(self, times: NDArray[np.float64]) -> dict[str, NDArray]:
        return {"speech": self.speech(times)}


def split_examples(split: Split, teacher: Segmenter | None, most: Seconds) -> list[Example]:
    """Return examples for about `most` seconds of a corpus, or all of it, weighted to fill its share of the scenes."""
    utterances = _sample(split.train.utterances, most)
    unlabelled = [each.recording for each in utterances if each.annotation is None]
    if unlabelled and not (teacher and split.taught):
        raise SegnetError(
            f"{unlabelled[0].path}: no timed labels to learn from; let a model label it with model.teacher=open"
        )
    taught = dict(zip(unlabelled, teacher(unlabelled), strict=True)) if teacher else {}
    labelled = [(each.recording, each.annotation or taught[each.recording]) for each in utterances]
    examples = []
    for recording, labels in labelled:
        if (speech := speech_in(labels)) is None:
            raise SegnetError(f"{recording.path}: has no tier of speech, words, syllables or phones; add one")
        if labels.duration > 0:
            phones = [phone for tier in labels.of_kind("phones") for phone in tier]
            spans = np.array([(each.start, each.end) for each in phones if each.label in SUSTAINED]).reshape(-1, 2)
            examples.append(Example(recording, labels.duration, SpeechTargets(speech), sustained=spans))
    return share_out(examples, split.share)


def speech_in(annotation: Annotation) -> Tier | None:
    """Return where anyone speaks. Between words or phones, a short pause counts as speech."""
    return speech_of(annotation, 0.0 if "speech" in annotation else SHORTEST_PAUSE)


def _sample(utterances: Sequence[Utterance], most: Seconds) -> list[Utterance]:
    """Choose utterances at random, so that the teacher need not label more than will be used."""
    chosen = []
    for index in np.random.default_rng(0).permutation(len(utterances)).tolist():
        chosen.append(each := utterances[index])
        most -= each.annotation.duration if each.annotation else audio_info(each.recording).duration
        if most <= 0:
            break
    return chosen
