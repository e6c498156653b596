"""`amplitude` on excerpts of Russian speech: how close its boundaries are, and how far it prunes a lexicon."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import numpy as np

import segnet
from benchmarks.common import data_folder, percent, print_table, within
from segnet import io
from segnet.annotation import Interval, Seconds, Tier
from segnet.corpora import Corpus, festival
from segnet.evaluation import alignment_errors
from segnet.evaluation.metrics import Times
from segnet.inference.reviewing.pruning import possible_words
from segnet.phonetics import Transcript

PRESETS = ("amplitude", "paper/amplitude")
RATE = 16_000
LEXICON_SIZE = 100
WORD_SIZES = range(3, 13)


@dataclass(frozen=True)
class Excerpt:
    """Some phones in a row, with no pause among them, cut out at their outer edges."""

    samples: np.ndarray
    phones: Tier
    transcript: Transcript

    @property
    def duration(self) -> Seconds:
        return len(self.samples) / RATE


def excerpts(corpus: Corpus, sizes: Iterator[int]) -> Iterator[Excerpt]:
    """Cut the corpus into excerpts that do not overlap, each with the next of `sizes` as its count of phones."""
    size = next(sizes)
    for utterance in corpus.utterances:
        assert utterance.annotation and corpus.inventory
        samples = io.read_audio(utterance.recording, RATE)
        run: list[Interval] = []
        for phone in utterance.annotation["phones"]:
            run = [*run, phone] if run and run[-1].end == phone.start else [phone]
            if len(run) == size:
                start, end = run[0].start, run[-1].end
                phones = Tier("phones", run).crop(start, end)
                transcript = Transcript.from_phones(phones.labels, corpus.inventory)
                yield Excerpt(samples[round(start * RATE) : round(end * RATE)], phones, transcript)
                run, size = [], next(sizes)


def equal_parts(excerpt: Excerpt) -> Tier:
    edges = np.linspace(0, excerpt.duration, len(excerpt.phones) + 1).tolist()
    return Tier("phones", map(Interval, edges, edges[1:], excerpt.phones.labels))


def errors(items: list[Excerpt], found: list[Tier]) -> Times:
    """Pool the errors. An excerpt in which no phones were found counts as cut into equal parts."""
    pairs = zip(items, found, strict=True)
    return np.concatenate([alignment_errors(i.phones, tier or equal_parts(i), i.duration) for i, tier in pairs])


def alignment_rows(corpus: Corpus) -> Iterator[tuple[str, str]]:
    items = list(excerpts(corpus, cycle([6])))
    yield "equal parts", within(errors(items, [equal_parts(item) for item in items]))
    for preset in PRESETS:
        found = segnet.load(preset)([item.samples for item in items], RATE, transcript=[i.transcript for i in items])
        yield preset, within(errors(items, [annotation["phones"] for annotation in found]))


def pruning_rows(corpus: Corpus) -> Iterator[tuple[str, str, str]]:
    items = random.Random(0).sample(list(excerpts(corpus, cycle(WORD_SIZES))), LEXICON_SIZE)
    lexicon = {str(index): [tuple(item.phones.labels)] for index, item in enumerate(items)}
    for preset in PRESETS:
        segmenter = segnet.load(preset)
        kept = [possible_words(segmenter, (item.samples, RATE), lexicon, item.transcript.inventory) for item in items]
        ruled_out = 1 - sum(map(len, kept)) / LEXICON_SIZE**2
        yield preset, percent(ruled_out), percent(sum(str(i) in words for i, words in enumerate(kept)) / LEXICON_SIZE)


def report(data: Path) -> None:
    corpus = festival(data / "festvox_ru/test")
    print_table(("Six-phone excerpts", "% within 10 / 20 / 50 ms"), alignment_rows(corpus))
    print_table((f"A lexicon of {LEXICON_SIZE} excerpts", "% ruled out", "% true one kept"), pruning_rows(corpus))


if __name__ == "__main__":
    report(data_folder(__doc__))
