"""Tiers learned from a few marked examples: voice onset time, birdsong, and vowels as points and as intervals."""

import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import torch

import segnet
from benchmarks.common import argument_parser, percent, print_table
from segnet import io
from segnet.annotation import Annotation, Interval, Point, PointTier, Tier
from segnet.annotation.checked import checked_stretches
from segnet.annotation.events import events_named, inside
from segnet.corpora import Corpus, Utterance, textgrid, timit
from segnet.evaluation.events import EventScore, Pair, paired
from segnet.phonetics import Manner


@dataclass(frozen=True)
class Task:
    """`size` is the number of files to learn from, and `shown` has the measures to give."""

    load: Callable[[Path, str], list[Utterance]]
    size: int
    tolerance: float
    shown: Sequence[str]
    keys: dict[str, Any] = field(default_factory=dict)


def marked(name: str) -> Callable[[Path, str], list[Utterance]]:
    return lambda data, split: list(textgrid(data / name / split, all_tiers=True).utterances)


def vowels(corpus: Corpus, as_points: bool) -> list[Utterance]:
    utterances = []
    for utterance in corpus.utterances:
        assert utterance.annotation is not None and corpus.inventory is not None
        own = [each for each in utterance.annotation["phones"] if corpus.inventory[each.label].manner is Manner.VOWEL]
        points = PointTier("vowels", tuple(Point(each.start, "V") for each in own))
        intervals = Tier("vowels", (Interval(each.start, each.end, "V") for each in own))
        labels = Annotation((points if as_points else intervals,), utterance.annotation.duration)
        utterances += [Utterance(utterance.recording, utterance.speaker, labels)] * bool(own)
    return utterances


def _timit(data: Path, split: str) -> list[Utterance]:
    return [
        each for each in vowels(timit(data / "timit" / split), False) if "sa" not in each.recording.path.stem.lower()
    ]


VOT = [f"duration_within_{limit}ms" for limit in (2, 5, 10)]
TASKS = {
    "vot": Task(marked("vot"), 20, 0.005, VOT, {"tier": "vot", "within": "window"}),
    "finch": Task(marked("finch"), 4, 0.01, ["f1"], {"tier": "notes"}),
    "czech": Task(
        lambda data, split: vowels(textgrid(data / "czech" / split), True), 40, 0.02, ["f1"], {"tier": "vowels"}
    ),
    "timit": Task(_timit, 30, 0.02, ["edges_within_20ms", "f1"], {"tier": "vowels"}),
}


@dataclass
class Trial:
    score: EventScore
    training_seconds: float
    speed: float


def trial(task: Task, taught: Sequence[Utterance], others: Sequence[Utterance], **keys: Any) -> Trial:
    """Learn from some files, and score on others. The speed is that of one core."""
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        segnet.train(model="events", corpus=Corpus("marked", tuple(taught)), out=out, **task.keys, **keys)
        training_seconds = time.perf_counter() - began
        segmenter = segnet.load(weights=out, device="cpu")
    rate, threads = segmenter.method.sample_rate, torch.get_num_threads()
    audio, labels = [io.read_audio(each.recording, rate) for each in others], [each.annotation for each in others]
    torch.set_num_threads(1)
    segmenter(audio[:1], rate, labels=labels[:1])
    began = time.process_time()
    results = segmenter(audio, rate, labels=labels)
    speed = sum(map(len, audio)) / rate / (time.process_time() - began)
    torch.set_num_threads(threads)
    pairs = []
    for truth, result in zip(labels, results, strict=True):
        assert truth is not None
        true, found = (
            inside(events_named(each, task.keys["tier"]), checked_stretches(truth)) for each in (truth, result)
        )
        pairs += paired(true, found, task.tolerance)
    return Trial(EventScore(pairs, task.tolerance), training_seconds, speed)


def shuffled(utterances: Sequence[Utterance], seed: int = 0) -> list[Utterance]:
    return [utterances[number] for number in np.random.default_rng(seed).permutation(len(utterances))]


def shares(task: Task, score: EventScore) -> str:
    return percent(*(score.measures[name] for name in task.shown))


def curve(data: Path, sizes: Sequence[int]) -> Iterator[tuple[object, ...]]:
    """Cross-validate over all the stops in four folds, and learn from so many of the other folds' stops."""
    task = TASKS["vot"]
    stops = shuffled(task.load(data, "train") + task.load(data, "test"))
    for size in sizes:
        pairs: list[Pair] = []
        for fold in range(4):
            rest = shuffled([each for number, each in enumerate(stops) if number % 4 != fold], fold)
            pairs += trial(task, rest[:size], stops[fold::4]).score.pairs
        yield size, len(stops), shares(task, EventScore(pairs, task.tolerance))


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=(*TASKS, "curve"), default=list(TASKS))
    parser.add_argument("--split", choices=("train", "test"), default="test", help="train scores the files left over")
    parser.add_argument("--sizes", nargs="+", type=int, default=(5, 10, 20, 40, 75), help="of the curve")
    arguments = parser.parse_args()
    rows = []
    for name in (name for name in arguments.parts if name in TASKS):
        task = TASKS[name]
        files = shuffled(task.load(arguments.data, "train"))
        others = task.load(arguments.data, "test") if arguments.split == "test" else files[task.size :]
        result = trial(task, files[: task.size], others)
        times = f"{result.training_seconds:.0f}", f"{result.speed:.0f}"
        rows.append((name, task.size, result.score.count, ", ".join(task.shown), shares(task, result.score), *times))
    print_table(("Task", "Files", "Events scored", "Measures", "%", "Training, s", "Times real time"), rows)
    if "curve" in arguments.parts:
        print_table(("Stops learned", "Stops scored", "% within 2 / 5 / 10 ms"), curve(arguments.data, arguments.sizes))


if __name__ == "__main__":
    main()
