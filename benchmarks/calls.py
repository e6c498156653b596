"""Spontaneous telephone calls in Mandarin, against the first of two annotators who labelled them apart."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

import numpy as np

import segnet
from benchmarks.alignment import alignment_parser, phones_of
from benchmarks.common import Example, audio_of, load_set, load_tiers, percent, print_table, within
from segnet import io
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.evaluation.metrics import ROUNDING, Times
from segnet.inference import Segmenter

GROSS: Seconds = 0.1
NO_PARTNER: Seconds = 1.0
"""The error that stands for an edge which the other side lacks."""


class Edge(NamedTuple):
    """An edge of the `word` or phone that was found, or of None if the reference's has no partner."""

    word: Interval | None
    is_start: bool
    true_time: Seconds

    @property
    def time(self) -> Seconds:
        return self.true_time + NO_PARTNER if self.word is None else self.word.start if self.is_start else self.word.end

    @property
    def error(self) -> Seconds:
        return abs(self.time - self.true_time)


def load_calls(data: Path, splits: Sequence[str], kind: str, labels: str = "mandarin") -> list[Example]:
    return [each for split in splits for each in load_set(data / "mandarin" / split, kind, data / labels / split)]


def matched_edges(reference: Tier, found: Tier) -> Iterator[Edge]:
    """Score each unit's start, and its end before a pause. Words are matched by characters, and phones by labels."""
    true_pieces, found_pieces = (_pieces(tier, reference.name) for tier in (reference, found))
    true_texts, found_texts = ([text for text, *_ in each] for each in (true_pieces, found_pieces))
    matcher = SequenceMatcher(None, true_texts, found_texts, autojunk=False)
    partners = {a + k: found_pieces[b + k] for a, b, size in matcher.get_matching_blocks() for k in range(size)}
    starts = {interval.start for interval in reference}
    for index, (_, true, is_first, is_last) in enumerate(true_pieces):
        _, other, other_is_first, other_is_last = partners.get(index, ("", None, False, False))
        if is_first:
            yield Edge(other if other_is_first else None, True, true.start)
        if is_last and true.end not in starts:
            yield Edge(other if other_is_last else None, False, true.end)


def _pieces(tier: Tier, kind: str) -> list[tuple[str, Interval, bool, bool]]:
    """List what is matched, each with its interval and whether it is the first and the last of that."""
    pieces = []
    for interval in tier:
        texts = [each for each in interval.label.lower() if each.isalnum()] if kind == "words" else [interval.label]
        pieces += [(text, interval, k == 0, k == len(texts) - 1) for k, text in enumerate(texts)]
    return pieces


def call_errors(examples: Sequence[Example], found: Sequence[Tier]) -> Times:
    pairs = zip(examples, found, strict=True)
    return np.array([edge.error for example, tier in pairs for edge in matched_edges(example.reference, tier)])


def aligned_from_text(segmenter: Segmenter, examples: Sequence[Example]) -> list[Annotation]:
    reader = io.TranscriptReader(language="zh")
    transcripts = [reader.read(example.audio.with_suffix(".txt")) for example in examples]
    return segmenter(audio_of(examples), transcript=transcripts)


def rank(edge: Edge, result: Annotation) -> float:
    """Return the confidence of the place to check that holds an edge, or infinity if none does."""
    around = [place.confidence or 0.0 for place in result.to_check if place.start <= edge.time <= place.end]
    return min(around, default=np.inf)


def caught(examples: Sequence[Example], found: Sequence[Annotation]) -> tuple[str, ...]:
    """Give the share of word edges in `to_check` and of gross errors there, and how many edges are in their margins.

    The third figure takes the places in order of confidence, until they hold a quarter of the edges.
    """
    ranks, errors, margins = [], [], []
    for example, annotation in zip(examples, found, strict=True):
        for edge in matched_edges(example.reference, annotation["words"]):
            if edge.word is not None and edge.word.margins is not None:
                ranks.append(rank(edge, annotation))
                errors.append(edge.error)
                margins.append(edge.word.margins[0 if edge.is_start else 1])
    is_gross, is_marked = np.array(errors) > GROSS + ROUNDING, np.isfinite(ranks)
    is_first = np.array(ranks) < np.sort(ranks)[len(ranks) // 4]
    shares = is_marked.mean(), is_marked[is_gross].mean(), is_first[is_gross].mean(), np.less(errors, margins).mean()
    return tuple(percent(float(share)) for share in shares)


def cells(errors: Times) -> tuple[str, str]:
    return within(errors), percent(float(np.mean(errors > GROSS + ROUNDING)))


def rows(data: Path, splits: Sequence[str], kind: str, all_weights: Sequence[str]) -> Iterator[tuple[str, ...]]:
    examples = load_calls(data, splits, kind)
    for name, folder in (("The second annotator", "mandarin_second"), ("MFA", "mandarin_mfa")):
        tiers = {key: tier for split in splits for key, tier in load_tiers(data / folder / split, kind).items()}
        yield name, *cells(call_errors(examples, [tiers[example.key] for example in examples]))
    for weights in all_weights:
        segmenter = segnet.load(weights=weights)
        if kind == "words":
            found = aligned_from_text(segmenter, examples)
        else:
            given = phones_of(load_calls(data, splits, kind, "mandarin_second"), "ipa")
            found = segmenter(audio_of(examples), transcript=given)
        yield f"`{weights}`", *cells(call_errors(examples, [each[kind] for each in found]))


def main() -> None:
    parser = alignment_parser(__doc__, ("words", "phones"), ("open", "whisper"))
    parser.add_argument("--both", action="store_true", help="pool the calls of train and test")
    arguments = parser.parse_args()
    splits = ("train", "test") if arguments.both else (arguments.split,)
    for kind in arguments.parts:
        header = (kind.capitalize(), "% within 10 / 20 / 50 ms", "% gross errors")
        print_table(header, rows(arguments.data, splits, kind, arguments.weights))
    if "words" in arguments.parts:
        examples = load_calls(arguments.data, splits, "words")
        results = {each: aligned_from_text(segnet.load(weights=each), examples) for each in arguments.weights}
        columns = ("% of edges to check", "% of gross errors there", "In the first quarter", "% within their margin")
        print_table(("Words", *columns), ((f"`{each}`", *caught(examples, found)) for each, found in results.items()))


if __name__ == "__main__":
    main()
