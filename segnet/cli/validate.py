"""`segnet validate`: what a corpus holds, and what is wrong with it."""

import statistics
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from omegaconf import DictConfig

from segnet import io
from segnet.cli.console import count, listed, progress, report
from segnet.cli.settings import call_target, choice, group_settings
from segnet.corpora import Corpus, Utterance
from segnet.corpora.assembly import LeftOutWarning, UnusableCorpusError
from segnet.errors import SegnetError, SegnetWarning

_SHORTHANDS = ("inventory", "dictionary", "tier", "encoding")
_MAX_PHONES_PER_SECOND = 35
_LISTED = 30


def run(config: DictConfig) -> None:
    corpus = _load(config)
    problems = list(corpus.problems)
    infos = []
    with progress("Checking", len(corpus.utterances)) as advance:
        for utterance in corpus.utterances:
            infos.append(io.audio_info(utterance.recording))
            if problem := _check(utterance, infos[-1], config.decode):
                problems.append(problem)
            advance(1)
    facts = _facts(corpus, infos) if infos else {"recordings": "0"}
    for name, value in facts.items():
        print(f"{name:<14} {value}")
    for problem in problems:
        report(f"error: {problem}")
    if problems:
        raise SegnetError(f"found {count(len(problems), 'problem')} in the corpus")
    report("found no problems")


def _load(config: DictConfig) -> Corpus:
    """Load the corpus with all its faults in `problems`, even those that would stop training."""
    keys = group_settings(config, "corpus", _SHORTHANDS)
    if "_target_" not in keys:
        raise SegnetError(f"corpus={choice('corpus')} is made of several corpora; validate each by its own layout")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LeftOutWarning)
        try:
            return call_target(keys)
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
