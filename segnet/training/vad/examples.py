"""From a corpus to training examples, with a teacher's pseudo-labels where the corpus has no times."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from segnet.annotation import Annotation, Seconds, Tier
from segnet.corpora import Utterance
from segnet.errors import SegnetError
from segnet.inference import Segmenter
from segnet.io import Recording, audio_info
from segnet.phonetics.derived_tiers import speech_of
from segnet.training.audio import SAMPLE_RATE, AudioStore
from segnet.training.frame_targets import Steps
from segnet.training.scenes import Example
from segnet.training.splits import Split
from segnet.training.vad.clips import CLIP

SHORTEST_PAUSE: Seconds = 0.2


class SpeechTargets:
    """1 in speech, and 0 elsewhere."""

    def __init__(self, speech: Tier) -> None:
        self.speech = Steps(speech, [1] * len(speech), 0)

    def __call__(self, times: NDArray[np.float64]) -> dict[str, NDArray]:
        return {"speech": self.speech(times)}


def split_examples(split: Split, teacher: Segmenter | None, most: Seconds, store: AudioStore) -> list[Example]:
    """Return examples for about `most` seconds of a corpus, or all of it, weighted to fill its share of the clips."""
    utterances = _sample(split.train.utterances, most)
    unlabelled = [each.recording for each in utterances if each.annotation is None]
    if unlabelled and not (teacher and split.taught):
        raise SegnetError(
            f"{unlabelled[0].path}: no timed labels to learn from; let a model label it with model.teacher=open"
        )
    taught = _pseudo_labels(unlabelled, teacher, store) if teacher else {}
    labelled = [(each.recording, each.annotation or taught[each.recording]) for each in utterances]
    total = sum(labels.duration for _, labels in labelled)
    examples = []
    for recording, labels in labelled:
        if (speech := speech_in(labels)) is None:
            raise SegnetError(f"{recording.path}: has no tier of speech, words, syllables or phones; add one")
        if labels.duration > 0:
            weight = split.share * max(labels.duration / CLIP, 1) / total
            examples.append(Example(recording, labels.duration, SpeechTargets(speech), weight))
    return examples


def speech_in(annotation: Annotation) -> Tier | None:
    """Return where anyone speaks. Between words or phones, a short pause counts as speech."""
    return speech_of(annotation, 0.0 if "speech" in annotation else SHORTEST_PAUSE)


def _pseudo_labels(recordings: list[Recording], teacher: Segmenter, store: AudioStore) -> dict[Recording, Annotation]:
    """Let the teacher label each recording. The audio stays in `store` while there is room, to be decoded only once."""
    durations = {each: audio_info(each).duration for each in recordings}
    labels: dict[Recording, Annotation] = {}
    for first in range(0, len(recordings), 200):
        group = recordings[first : first + 200]
        kept = [
            store.read(each, durations[each], 0, durations[each]) if durations[each] < store.room else each
            for each in group
        ]
        labels |= dict(zip(group, teacher(kept, SAMPLE_RATE), strict=True))
    return labels


def _sample(utterances: Sequence[Utterance], most: Seconds) -> list[Utterance]:
    """Choose utterances at random, so that the teacher need not label more than will be used."""
    chosen = []
    for index in np.random.default_rng(0).permutation(len(utterances)).tolist():
        chosen.append(each := utterances[index])
        most -= each.annotation.duration if each.annotation else audio_info(each.recording).duration
        if most <= 0:
            break
    return chosen
