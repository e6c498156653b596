"""What corrections are worth: the gross errors that remain in the calls, and the Czech phones after fine-tuning."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

import segnet
from benchmarks.alignment import alignment_parser, phones_given
from benchmarks.calls import GROSS, Edge, aligned_from_text, call_errors, cells, load_calls, matched_edges, rank
from benchmarks.common import Example, load_set, print_table, within
from segnet import io
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.inference.correcting.realigner import Realigner
from segnet.io.written import Written

SLIVER: Seconds = 0.02
RATE = 16_000


def dragged(words: Tier, edges: Sequence[Edge], edge: Edge) -> Tier | None:
    """Drag an edge to its true time, with any that touches it. If another edge is in the way, drag that one instead.

    Returns None if what is in the way has no true time to go to.
    """
    times = np.array([(each.start, each.end) for each in words]).ravel()
    by_time = {each.time: each for each in edges if each.word}
    for _ in times:
        ahead = times[np.sign(times - edge.time) == np.sign(edge.true_time - edge.time)]
        in_the_way = ahead[np.abs(ahead - edge.time) < edge.error + SLIVER]
        if not len(in_the_way):
            spans = np.where(times == edge.time, edge.true_time, times).reshape(-1, 2).tolist()
            return words.with_intervals(replace(w, start=a, end=b) for w, (a, b) in zip(words, spans, strict=True))
        following = by_time.get(min(in_the_way, key=lambda time: abs(time - edge.time)))
        if following is None:
            break
        edge = following
    return None


def corrected(example: Example, first: Annotation, counts: Sequence[int], order: str, realigns: bool) -> Iterator[Tier]:
    """Yield the words after each of `counts` corrections in a minute, with one edge corrected at a time.

    The edge is the `worst` one, or the first gross error in the places that segnet `offered`, least sure first.
    """
    realigner, written = Realigner({"language": "zh"}, "cpu"), Written(first)
    recording, done = io.Recording(example.key, example.audio), 0
    for count in counts:
        while done < round(count * first.duration / 60):
            done += 1
            result = written.annotation
            edges = list(matched_edges(example.reference, result["words"]))
            wrong = [edge for edge in edges if edge.word and edge.error > GROSS]
            wrong.sort(key=lambda edge: -edge.error if order == "worst" else rank(edge, result))
            words = next(filter(None, (dragged(result["words"], edges, edge) for edge in wrong)), result["words"])
            labels = result.with_tier(words)
            written = realigner.realign(recording, labels, written).written if realigns else Written(labels)
        yield written.annotation["words"]


def calls(data: Path, splits: Sequence[str], weights: str, counts: Sequence[int]) -> Iterator[tuple[str, ...]]:
    examples = load_calls(data, splits, "words")
    results = aligned_from_text(segnet.load(weights=weights), examples)
    ways = {"The worst, only moved": ("worst", False), "The worst": ("worst", True), "As offered": ("offered", True)}
    for title, (order, realigns) in ways.items():
        by_file = [list(corrected(*pair, counts, order, realigns)) for pair in zip(examples, results, strict=True)]
        yield title, *(cells(call_errors(examples, tiers))[1] for tiers in zip(*by_file, strict=True))


def one_long_file(examples: Sequence[Example], checked: int, folder: Path) -> None:
    """Join the words in one recording. Only the first few are labelled, and marked as checked."""
    audio = [io.read_audio(example.audio, RATE) for example in examples]
    starts = np.cumsum([0, *map(len, audio)]) / RATE
    phones = (
        replace(phone, start=phone.start + start, end=phone.end + start)
        for example, start in zip(examples[:checked], starts.tolist(), strict=False)
        for phone in example.reference
    )
    tiers = Tier("phones", phones), Tier("checked", [Interval(0.0, float(starts[checked]), "yes")])
    soundfile.write(folder / "long.wav", np.concatenate(audio), RATE)
    io.write_labels(Annotation(tiers, float(starts[-1])), folder / "long.TextGrid")


def learning(data: Path, split: str, weights: str, checked: int = 20) -> Iterator[tuple[str, ...]]:
    words = load_set(data / "czech/train", "phones")
    words = [words[number] for number in np.random.default_rng(0).permutation(len(words))]
    others = load_set(data / "czech/test", "phones") if split == "test" else words[checked:]
    yield "Before", within(np.concatenate(phones_given(segnet.load(weights=weights), others, "ipa"))), ""
    with tempfile.TemporaryDirectory() as name:
        one_long_file(words, checked, Path(name))
        began = time.process_time()
        trained = segnet.train(
            weights=weights, corpus={"name": "textgrid", "root": name}, out=Path(name, "run"), workers=1
        )
        seconds = time.process_time() - began
        errors = phones_given(segnet.load(weights=trained.weights), others, "ipa")
    yield f"After {checked} checked words", within(np.concatenate(errors)), f"{seconds:.0f}"


def main() -> None:
    parser = alignment_parser(__doc__, ("calls", "learning"), ("open",))
    parser.add_argument("--both", action="store_true", help="pool the calls of train and test")
    parser.add_argument("--counts", nargs="+", type=int, default=(0, 1, 2, 5, 10), help="corrections in each minute")
    arguments = parser.parse_args()
    for weights in arguments.weights:
        if "calls" in arguments.parts:
            splits = ("train", "test") if arguments.both else (arguments.split,)
            header = ("% gross errors, by corrections in a minute", *map(str, arguments.counts))
            print_table(header, calls(arguments.data, splits, weights, arguments.counts))
        if "learning" in arguments.parts:
            header = ("Czech phones", "% within 10 / 20 / 50 ms", "Seconds of CPU")
            print_table(header, learning(arguments.data, arguments.split, weights))


if __name__ == "__main__":
    main()
