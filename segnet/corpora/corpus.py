"""A corpus in memory: labels and transcripts, with the audio left on disk."""

import random
import warnings
from collections import Counter
from dataclasses import dataclass, replace

from segnet.annotation import Annotation
from segnet.errors import SegnetError, SegnetWarning
from segnet.io import Recording
from segnet.phonetics import Inventory, Transcript


@dataclass(frozen=True, slots=True)
class Utterance:
    """A recording and what is known of it.

    `annotation` lasts as long as the audio. It has whichever of `speech`, `words`, `syllables` and `phones` the corpus
    gives, without their pauses and noises.
    """

    recording: Recording
    speaker: str
    annotation: Annotation | None = None
    transcript: Transcript | None = None


@dataclass(frozen=True, slots=True)
class Corpus:
    """Utterances in order of key, and the inventory of their phones. `problems` has a line for each file left out."""

    name: str
    utterances: tuple[Utterance, ...]
    inventory: Inventory | None = None
    problems: tuple[str, ...] = ()


def split_by_speaker(corpus: Corpus, share: float = 0.2, seed: int = 0) -> tuple[Corpus, Corpus]:
    """Return a part to train on and a part to validate on, with about `share` of the speakers and at least one.

    A corpus of one speaker is split by utterance, with a warning.
    """
    if not 0 < share < 1:
        raise SegnetError(f"the share held out for validation is {share}; choose one between 0 and 1")
    if len(corpus.utterances) < 2:
        raise SegnetError(f"the {corpus.name} corpus has too few recordings to hold one out; give at least two")
    groups = [utterance.speaker for utterance in corpus.utterances]
    if len(set(groups)) == 1:
        warnings.warn(
            f"the {corpus.name} corpus has one speaker, so validation says little of other voices; "
            "if there are more, give each a folder, or tell them apart with corpus.speaker=PATTERN",
            SegnetWarning,
            stacklevel=2,
        )
        groups = [utterance.recording.key for utterance in corpus.utterances]
    held = _held_out(Counter(groups), share, seed)
    pairs = list(zip(corpus.utterances, groups, strict=True))
    return (
        replace(corpus, utterances=tuple(utterance for utterance, group in pairs if group not in held)),
        replace(corpus, utterances=tuple(utterance for utterance, group in pairs if group in held)),
    )


def _held_out(sizes: Counter[str], share: float, seed: int) -> set[str]:
    """Choose groups at random, but never one that is most of the corpus."""
    half = sizes.total() / 2
    names = sorted(name for name, size in sizes.items() if size <= half)
    random.Random(seed).shuffle(names)
    return set(names[: min(max(round(share * len(sizes)), 1), len(sizes) - 1)])
