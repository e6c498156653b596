"""Forced alignment on the test sets: networks, HMMs, the whole pipeline, an hour in one file, and wrong transcripts."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np
import soundfile

import segnet
from benchmarks.common import (
    Example,
    argument_parser,
    audio_of,
    load_set,
    load_tiers,
    percent,
    print_table,
    score_alignment,
    within,
)
from segnet import io
from segnet.annotation import Seconds, Tier
from segnet.cli import main as command
from segnet.errors import SegnetError
from segnet.evaluation import alignment_errors
from segnet.inference import Segmenter
from segnet.phonetics import Transcript

Rows = Iterator[tuple[str, str]]
RATE = 16_000
HOUR: Seconds = 3600


def timit(data: Path, split: str = "test") -> list[Example]:
    return load_set(data / "timit" / split, "phones", data / "timit_arpabet" / split)


def phones_of(examples: Sequence[Example], inventory: str) -> list[Transcript]:
    """Give the phones alone, with no marks between words."""
    return [Transcript.from_phones(example.reference.labels, inventory) for example in examples]


def words_of(examples: Sequence[Example]) -> list[Transcript]:
    reader = io.TranscriptReader()
    return [reader.parse(" ".join(example.reference.labels)) for example in examples]


def aligned(segmenter: Segmenter, examples: Sequence[Example], transcripts: list[Transcript]) -> str:
    return within(score_alignment(examples, segmenter(audio_of(examples), transcript=transcripts)))


def accuracy(data: Path, method: str) -> Rows:
    """Align phones and words, and refine two other aligners."""
    segmenter = segnet.load(method)
    english, unseen = timit(data), load_set(data / "voxangeles/test", "phones")
    words = load_set(data / "timit/test", "words")
    yield f"`{method}`, phones given, TIMIT", aligned(segmenter, english, phones_of(english, "arpabet"))
    yield f"`{method}`, words from text, TIMIT", aligned(segmenter, words, words_of(words))
    yield f"`{method}`, phones given, VoxAngeles", aligned(segmenter, unseen, phones_of(unseen, "ipa"))
    for peer, examples, inventory in (("timit_sphinx", english, "arpabet"), ("voxangeles_mfa", unseen, "ipa")):
        tiers = load_tiers(data / peer / "test", "phones")
        alike = [example for example in examples if len(tiers.get(example.key, ())) == len(example.reference)]
        rough = [tiers[example.key] for example in alike]
        refined = segmenter(audio_of(alike), alignment=rough, inventory=inventory)
        before, after = (within(score_alignment(alike, found)) for found in (rough, refined))
        yield f"`{method}`, refining `{peer}`", f"{after}, from {before}"


def wrong_transcripts(data: Path, method: str) -> Rows:
    """Give each file its own transcript, and then each of the next five files' that differs from it."""
    segmenter, english, words = segnet.load(method), timit(data), load_set(data / "timit/test", "words")
    for kind, examples, texts in (("phones", english, phones_of(english, "arpabet")), ("text", words, words_of(words))):
        right: list[bool] = []
        wrong: list[bool] = []
        for index, example in enumerate(examples):
            heard = segmenter.curves(example.audio)
            for other in (k % len(examples) for k in range(index, index + 6)):
                if other == index or examples[other].audio.stem != example.audio.stem:
                    try:
                        flagged = segmenter.method.align(*heard, texts[other]).doubt is not None
                    except SegnetError:
                        flagged = True
                    (right if other == index else wrong).append(flagged)
        shares = percent(float(np.mean(wrong)), float(np.mean(right)))
        yield f"`{method}`, % of wrong / right transcripts flagged, from {kind}", shares


def hour(data: Path, method: str) -> Rows:
    """Repeat the sentences for an hour, as they are and with untranscribed speech and music among them."""
    examples = timit(data)
    yield f"`{method}`, sentences one by one", aligned(segnet.load(method), examples, phones_of(examples, "arpabet"))
    music = next(iter(io.find_recordings(data / "noise/test/music")[0]))
    talk = np.concatenate([io.read_audio(each, RATE) for each in io.find_recordings(data / "ljspeech")[0]])
    asides = [0.1 * talk, 0.1 * io.read_audio(music, RATE)]
    for name, between in (("joined into an hour", []), ("and with untranscribed speech and music", asides)):
        with tempfile.TemporaryDirectory() as folder:
            reference = write_hour(Path(folder), examples, between)
            seconds, peak = measure(
                "infer", f"input={folder}", f"transcripts={folder}", f"out={folder}/out", f"method={method}"
            )
            found = io.read_labels(Path(folder) / "out/hour.TextGrid")
        errors = alignment_errors(reference, found["phones"], found.duration)
        yield f"`{method}`, {name}", f"{within(errors)}, in {seconds:.0f} s of CPU and {peak / 1e9:.2f} GB"


def write_hour(folder: Path, examples: Sequence[Example], asides: Sequence[np.ndarray]) -> Tier:
    """Write one recording and its phones, with one of `asides` first, last and after every fifth time through."""
    phones, others = [], cycle(asides)
    with soundfile.SoundFile(folder / "hour.wav", "w", RATE, 1) as file:
        for index, example in enumerate(cycle(examples)):
            ended = file.frames >= HOUR * RATE
            if asides and (ended or index % (5 * len(examples)) == 0):
                file.write(next(others))
            if ended:
                break
            start = file.frames / RATE
            phones += [replace(p, start=start + p.start, end=start + p.end) for p in example.reference]
            file.write(io.read_audio(example.audio, RATE))
    (folder / "hour.phones").write_text(" ".join(phone.label for phone in phones))
    return Tier("phones", phones)


def measure(*arguments: str) -> tuple[Seconds, int]:
    """Run a command in a process of its own, and return its CPU time and its peak memory in bytes."""
    process = subprocess.Popen([sys.executable, "-m", "segnet", *arguments, "workers=1"])
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"segnet {arguments[0]} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024


def train(model: str, examples: Sequence[Example], folder: Path) -> Path:
    """Train on copies of the recordings with their phones as text, so that no time can reach the model."""
    for example in examples:
        path = folder / "corpus" / example.key
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".wav").write_bytes(example.audio.read_bytes())
        path.with_suffix(".phones").write_text(" ".join(example.reference.labels))
    if command(["train", f"model={model}", "corpus=transcribed", f"corpus.root={folder}/corpus", f"out={folder}/run"]):
        sys.exit("segnet train failed")
    return folder / "run"


def flat_start(data: Path) -> Rows:
    """Train HMMs on `timit/train`, and align the test speakers with each kind of adaptation."""
    examples = timit(data)
    with tempfile.TemporaryDirectory() as folder:
        run = train("hmm", timit(data, "train"), Path(folder))
        for adaptation in ("none", "cmllr", "mllr"):
            segmenter = segnet.load("hmm", weights=run, adaptation=adaptation)
            name = f"`hmm` trained with no times, TIMIT, `adaptation={adaptation}`"
            yield name, aligned(segmenter, examples, phones_of(examples, "arpabet"))


def pipeline(data: Path) -> Rows:
    """Label all of TIMIT from its phones as text, and score the test speakers."""
    examples = timit(data)
    with tempfile.TemporaryDirectory() as folder:
        run = train("pipeline", timit(data, "train") + examples, Path(folder))
        for name, stage in (("its HMM stage", "hmm"), ("its final labels", "labels")):
            tiers = load_tiers(run / stage, "phones")
            yield f"The pipeline, TIMIT, {name}", within(score_alignment(examples, (tiers[e.key] for e in examples)))


OF_METHODS: dict[str, Callable[[Path, str], Rows]] = {"accuracy": accuracy, "wrong": wrong_transcripts, "hour": hour}
OF_TRAINING: dict[str, Callable[[Path], Rows]] = {"hmm": flat_start, "pipeline": pipeline}


def rows(data: Path, parts: Sequence[str], methods: Sequence[str]) -> Rows:
    for part in parts:
        if part in OF_TRAINING:
            yield from OF_TRAINING[part](data)
        else:
            for method in methods[:1] if part == "hour" else methods:
                yield from OF_METHODS[part](data, method)


def main() -> None:
    parser, parts = argument_parser(__doc__), [*OF_METHODS, *OF_TRAINING]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--methods", nargs="+", default=["tcn", "wav2vec2", "hmm"], help="the hour takes the first")
    arguments = parser.parse_args()
    print_table(("", "% within 10 / 20 / 50 ms"), rows(arguments.data, arguments.parts, arguments.methods))


if __name__ == "__main__":
    main()
