"""The languages of Common Voice that hold: a sentence passes with its own text, and is flagged with another.

Each sentence is aligned with its own text, and with that of the next longer one. The longest takes the one before it.
A language holds if five in six pass with their own text, and five in six are flagged with the other.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import segnet
from benchmarks.common import argument_parser, print_table
from segnet import io
from segnet.annotation import Seconds
from segnet.errors import SegnetError, SegnetWarning
from segnet.inference import Segmenter
from segnet.methods.base import Curves
from segnet.phonetics.transcript import Line, Transcript
from segnet.text.languages import LETTERS, Language, find_language, sources_of
from segnet.text.lexicon import Lexicon

SHARE = 5 / 6


@dataclass(frozen=True)
class Sentence:
    text: str
    curves: Curves
    duration: Seconds


@dataclass(frozen=True)
class Result:
    """Each sentence's confidence with its own text and with the other. Under a half, it is flagged."""

    own: Sequence[float]
    other: Sequence[float]

    @property
    def passed(self) -> int:
        return sum(confidence >= 0.5 for confidence in self.own)

    @property
    def flagged(self) -> int:
        return sum(confidence < 0.5 for confidence in self.other)

    @property
    def holds(self) -> bool:
        return min(self.passed, self.flagged) >= SHARE * len(self.own) - 1e-9


def load_sentences(segmenter: Segmenter, folder: Path, limit: int | None = None) -> list[Sentence]:
    """Return a language's sentences with the network's outputs, from the shortest text to the longest."""
    recordings = io.find_recordings(folder)[0][:limit]
    texts = [each.path.with_suffix(".txt").read_text(encoding="utf-8").strip() for each in recordings]
    sentences = [Sentence(text, *segmenter.curves(each)) for text, each in zip(texts, recordings, strict=True)]
    return sorted(sentences, key=lambda sentence: len(sentence.text))


def transcript_of(text: str, language: Language) -> Transcript:
    pronouncer = Lexicon(language=language).pronouncer(text)
    return Transcript.from_lines([Line(text, pronouncer.tokens(text))], pronouncer.inventory)


def score(segmenter: Segmenter, sentences: Sequence[Sentence], language: Language) -> Result:
    def confidence(sentence: Sentence, transcript: Transcript) -> float:
        try:
            return segmenter.method.align(sentence.curves, sentence.duration, transcript).confidence or 0.0
        except SegnetError:  # more phones than the audio has room for
            return 0.0

    own = [transcript_of(sentence.text, language) for sentence in sentences]
    return Result(list(map(confidence, sentences, own)), list(map(confidence, sentences, [*own[1:], own[-2]])))


def candidates(name: str, every_source: bool) -> list[Language]:
    """Return the rules that `language=` gives, then if asked the other sources that have the language."""
    best = find_language(name)
    if not every_source or best.cut or best.code == "en":
        return [best]
    others = [*sources_of(best.code).values(), LETTERS]
    return [best, *(language for language in others if language.source != best.source)]


def rows(segmenter: Segmenter, folders: Sequence[Path], limit: int | None, every_source: bool) -> Iterator[list[str]]:
    results = []
    for folder in folders:
        sentences = load_sentences(segmenter, folder, limit)
        for rank, language in enumerate(candidates(folder.name, every_source)):
            result = score(segmenter, sentences, language)
            results += [result] * (rank == 0)
            counts = (f"{count} of {len(sentences)}" for count in (result.passed, result.flagged))
            means = f"{np.mean(result.own):.2f} / {np.mean(result.other):.2f}"
            yield [folder.name, language.source, *counts, means, "yes" if result.holds else "no"]
    total = sum(len(result.own) for result in results)
    passed, flagged = sum(result.passed for result in results), sum(result.flagged for result in results)
    holding = f"{sum(result.holds for result in results)} of {len(results)}"
    yield ["All", "", f"{passed} of {total}", f"{flagged} of {total}", "", holding]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--part", choices=("train", "test"), default="test")
    parser.add_argument("--weights", help="by default, those of the default method")
    parser.add_argument("--languages", nargs="+", help="the names of folders; by default, all")
    parser.add_argument("--sentences", type=int, help="how many to take of each language")
    parser.add_argument("--sources", action="store_true", help="also try the other sources of each language")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", SegnetWarning)
    segmenter = segnet.load(weights=arguments.weights) if arguments.weights else segnet.load()
    root = arguments.data / "common_voice" / arguments.part
    folders = [root / name for name in arguments.languages or sorted(path.name for path in root.iterdir())]
    header = ("Language", "Source", "Own text passes", "Other text is flagged", "Mean confidence: own / other", "Holds")
    print_table(header, rows(segmenter, folders, arguments.sentences, arguments.sources))


if __name__ == "__main__":
    main()
