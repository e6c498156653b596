"""Leaving out the recordings that would spoil a run, before it begins."""

from dataclasses import replace

import soundfile

from segnet import io
from segnet.corpora import Corpus, Utterance
from segnet.errors import SegnetError
from segnet.io.files import warn
from segnet.training.splits import Split


def screened(split: Split) -> Split:
    """Leave out audio with samples that are not numbers, and silent audio that is said to hold something."""
    train = _screened(split.train)
    if not train.utterances:
        raise SegnetError(f"nothing is left to train on: {train.problems[-1]}")
    if not any(map(_has_sound, train.utterances)):
        raise SegnetError(f"every recording of the {train.name} corpus is silent; check its audio")
    return replace(split, train=train, validation=_screened(split.validation))


def _screened(corpus: Corpus) -> Corpus:
    kept, problems = [], []
    for utterance in corpus.utterances:
        try:
            if not _has_sound(utterance, reads_all=_holds_floats(utterance.recording)) and _has_content(utterance):
                raise SegnetError(f"{utterance.recording.path}: all its samples are zero, yet it has labels")
            kept.append(utterance)
        except SegnetError as error:
            problems.append(str(error))
            warn(f"left out {error}")
    return replace(corpus, utterances=tuple(kept), problems=(*corpus.problems, *problems))


def _has_sound(utterance: Utterance, reads_all: bool = False) -> bool:
    """Reading raises an error at a sample that is not a number."""
    rate = io.audio_info(utterance.recording).sample_rate
    blocks = (bool(block.any()) for block in io.stream_audio(utterance.recording, rate))
    return any(list(blocks) if reads_all else blocks)


def _holds_floats(recording: io.Recording) -> bool:
    try:
        return soundfile.info(recording.path).subtype in ("FLOAT", "DOUBLE")
    except (soundfile.SoundFileError, OSError, UnicodeError):
        return False


def _has_content(utterance: Utterance) -> bool:
    tiers = utterance.annotation.tiers if utterance.annotation else ()
    has_labels = any(len(tier) for tier in tiers if tier.kind != "checked")
    return has_labels or bool(utterance.transcript and utterance.transcript.words)
