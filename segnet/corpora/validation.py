"""`validate`: what a corpus holds, and what is wrong with it."""

import statistics
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from segnet import io
from segnet.corpora.assembly import LeftOutWarning, UnusableCorpusError
from segnet.corpora.corpus import Corpus, Utterance
from segnet.errors import SegnetError, SegnetWarning
from segnet.io.files import PathLike
from segnet.keys import Choice, Group, chosen, command
from segnet.reporting import Progress, count, listed, stage

_MAX_PHONES_PER_SECOND = 35
_LISTED = 30


@dataclass(frozen=True)
class ValidateResult:
    """What `validate` found.

    Attributes:
        corpus: What could be read of the corpus.
        facts: A line of text for each of its properties, such as "duration" and "unknown words".
        problems: A message for each fault. There are none if every file can be used.
    """

    corpus: Corpus
    facts: dict[str, str]
    problems: tuple[str, ...]


@command
def validate(
    corpus: Group | Corpus = None,
    *,
    inventory: str | None = None,
    dictionary: PathLike | None = None,
    tier: str | None = None,
    encoding: str | None = None,
    decode: bool = False,
    progress: Progress | None = None,
    **keys: Any,
) -> ValidateResult:
    """Check a corpus before a long run. Its faults are returned in `problems`, and are not raised.

    The arguments are the keys of `segnet validate`.
    """
    read = _load(chosen(corpus).with_keys(inventory=inventory, dictionary=dictionary, tier=tier, encoding=encoding))
    problems, infos = list(read.problems), []
    with stage(progress, "Checking", len(read.utterances)) as advance:
        for utterance in read.utterances:
            infos.append(io.audio_info(utterance.recording))
            if problem := _check(utterance, infos[-1], decode):
                problems.append(problem)
            advance(1)
    return ValidateResult(read, _facts(read, infos) if infos else {"recordings": "0"}, tuple(problems))


def _load(choice: Choice) -> Corpus:
    """Load the corpus with all its faults in `problems`, even those that would stop training."""
    if "parts" in choice.settings:
        raise SegnetError(f"{choice} is made of several corpora; validate each by its own layout")
    if not isinstance(choice.instance, Corpus | None):
        raise SegnetError(f"{choice}: not a corpus; give a layout's name, a dict or a Corpus")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LeftOutWarning)
        try:
            return choice.build()
        except UnusableCorpusError as error:
            return replace(error.corpus, problems=(*error.corpus.problems, str(error)))


def _check(utterance: Utterance, info: io.AudioInfo, decode: bool) -> str | None:
    path = utterance.recording.path
    phones = len(utterance.transcript.phones) if utterance.transcript else 0
    if phones > _MAX_PHONES_PER_SECOND * info.duration:
        return f"{path}: {phones} phones cannot be said in {info.duration:.2f} s; check its transcript"
    if not decode:
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("error", SegnetWarning)
        try:
            peak = max(abs(block).max() for block in io.stream_audio(utterance.recording, info.sample_rate))
        except (SegnetError, SegnetWarning) as error:
            return str(error)
    return None if peak else f"{path}: every sample is zero; record it again or remove it"


def _facts(corpus: Corpus, infos: list[io.AudioInfo]) -> dict[str, str]:
    durations = [info.duration for info in infos]
    annotations = [utterance.annotation for utterance in corpus.utterances if utterance.annotation is not None]
    transcripts = [utterance.transcript for utterance in corpus.utterances if utterance.transcript is not None]
    tiers = [tier for annotation in annotations for tier in annotation.interval_tiers]
    facts = {
        "recordings": f"{len(infos):,}",
        "speakers": f"{len({utterance.speaker for utterance in corpus.utterances}):,}",
        "duration": f"{sum(durations) / 60:,.1f} min; shortest {min(durations):.2f} s, "
        f"median {statistics.median(durations):.2f} s, longest {max(durations):.2f} s",
        "sample rates": _tally(f"{info.sample_rate} Hz" for info in infos),
        "channels": _tally(str(info.channels) for info in infos),
        "tiers": _tally(tier.name for tier in tiers if tier),
        "empty tiers": _tally(tier.name for tier in tiers if not tier),
        "inventory": corpus.inventory.name if corpus.inventory else "",
        "unknown words": _tally(word for transcript in transcripts for word in transcript.unknown_words),
    }
    return {name: value for name, value in facts.items() if value}


def _tally(values: Iterable[str]) -> str:
    """List the commonest values, each with the number of files that have it."""
    counts = Counter(values)
    return listed([f"{value} ({count(number, 'file')})" for value, number in counts.most_common()], _LISTED)
