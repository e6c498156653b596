"""Forced alignment of sentences and words: accuracy, unscripted speech, wrong transcripts, and training."""

import argparse
import sys
import tempfile
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np

import segnet
from benchmarks.common import (
    Example,
    argument_parser,
    audio_of,
    errors_by_file,
    load_set,
    load_tiers,
    mean_error_interval,
    percent,
    print_table,
    share_interval,
    within_interval,
)
from segnet import io
from segnet.annotation import Annotation, Interval, Tier
from segnet.cli import main as command
from segnet.errors import SegnetError
from segnet.evaluation.metrics import ROUNDING, Times, share_within
from segnet.inference import Segmenter
from segnet.phonetics import Transcript

Rows = Iterator[tuple[object, ...]]
ERRORS = ("", "% within 10 ms", "20 ms", "50 ms", "Mean error, ms")
FILLERS = ("uh", "um")


def timit(data: Path, split: str = "test") -> list[Example]:
    return load_set(data / "timit" / split, "phones", data / "timit_arpabet" / split)


def phones_of(examples: Sequence[Example], inventory: str) -> list[Transcript]:
    """Give the phones alone, with no marks between words."""
    return [Transcript.from_phones(example.reference.labels, inventory) for example in examples]


def words_of(examples: Sequence[Example]) -> list[Transcript]:
    reader = io.TranscriptReader()
    return [reader.parse(" ".join(example.reference.labels)) for example in examples]


def summary(files: Sequence[Times]) -> tuple[object, ...]:
    """Return the cells under `ERRORS`."""
    errors = np.concatenate(files)
    close, near = (percent(share_within(errors, tolerance)) for tolerance in (0.01, 0.05))
    return close, within_interval(files, 0.02), near, mean_error_interval(files)


def pairs(reference: Tier, found: Tier) -> Iterator[tuple[Interval, Interval]]:
    """Match the labels of two tiers, whatever their case or stress. A run replaced by one as long is matched too."""
    one, other = ([label.lower().rstrip("012") for label in tier.labels] for tier in (reference, found))
    for _, a, a_end, b, b_end in SequenceMatcher(None, one, other, autojunk=False).get_opcodes():
        if a_end - a == b_end - b:
            yield from zip(reference[a:a_end], found[b:b_end], strict=True)


def matched_errors(reference: Tier, found: Tier) -> Times:
    """Return the error of both edges of each phone that the dictionary and the labellers both have."""
    return np.abs([(a.start - b.start, a.end - b.end) for a, b in pairs(reference, found)]).ravel()


def word_errors(examples: Sequence[Example], found: Sequence[Annotation]) -> list[Times]:
    """Do as `errors_by_file`. Every edge of a file whose words are not the reference's counts as a second off."""
    return [
        errors_by_file([example], [result])[0]
        if len(result["words"]) == len(example.reference)
        else np.ones(len(example.reference.edges))
        for example, result in zip(examples, found, strict=True)
    ]


def phones_given(segmenter: Segmenter, examples: Sequence[Example], inventory: str) -> list[Times]:
    return errors_by_file(examples, segmenter(audio_of(examples), transcript=phones_of(examples, inventory)))


def accuracy(segmenter: Segmenter, data: Path, split: str, every: int) -> Rows:
    english, words = timit(data, split), load_set(data / "timit" / split, "words")
    yield "TIMIT, phones given", *summary(phones_given(segmenter, english, "arpabet"))
    found = segmenter(audio_of(words), transcript=words_of(words))
    yield "TIMIT, words from text", *summary(word_errors(words, found))
    errors = [matched_errors(true.reference, each["phones"]) for true, each in zip(english, found, strict=True)]
    yield "TIMIT, phones from text", *summary(errors)

    unseen = load_set(data / "voxangeles" / split, "phones")[::every]
    errors, tiers = phones_given(segmenter, unseen, "ipa"), load_tiers(data / "voxangeles_mfa" / split, "phones")
    yield "VoxAngeles, phones given", *summary(errors)
    alike = [k for k, example in enumerate(unseen) if len(tiers.get(example.key, ())) == len(example.reference)]
    yield f"VoxAngeles, the {len(alike)} files in which MFA has as many phones", *summary([errors[k] for k in alike])
    peer = errors_by_file([unseen[k] for k in alike], [tiers[unseen[k].key] for k in alike])
    yield "The same files, MFA", *summary(peer)

    for name, folder, step in (("Emo-DB", "emodb", every), ("PJS", "pjs", 1)):
        examples = load_set(data / folder / split, "phones")[::step]
        yield f"{name}, phones given", *summary(phones_given(segmenter, examples, "ipa"))


def pooled(weights: str, data: Path, split: str) -> Rows:
    """Align TIMIT's words file by file, and then with each speaker's files pooled."""
    folder, examples = data / "timit" / split, load_set(data / "timit" / split, "words")
    for title, speaker in (("Each file alone", None), ("`speaker=folder`", "folder")):
        with tempfile.TemporaryDirectory() as scratch:
            texts = Path(scratch) / "texts"
            for key, words in load_tiers(folder, "words").items():
                (texts / key).parent.mkdir(parents=True, exist_ok=True)
                (texts / f"{key}.txt").write_text(" ".join(words.labels))
            files = segnet.infer(folder, f"{scratch}/out", weights=weights, transcripts=texts, speaker=speaker).files
            yield title, *summary(word_errors(examples, [io.read_labels(files[each.key]) for each in examples]))


def unscripted(segmenter: Segmenter, data: Path) -> tuple[object, ...]:
    """Count the words with both edges within 100 ms, and the fillers that are over half covered."""
    right = fillers = covered = words = 0
    for text in sorted((data / "spontaneous").glob("*.txt")):
        reference = io.read_labels(text.with_suffix(".TextGrid"))["words"]
        words, fillers = words + len(reference), fillers + sum(label in FILLERS for label in reference.labels)
        for true, found in pairs(reference, segmenter(text.with_suffix(".flac"), transcript=text)["words"]):
            right += max(abs(true.start - found.start), abs(true.end - found.end)) <= 0.1 + ROUNDING
            shared = min(true.end, found.end) - max(true.start, found.start)
            covered += true.label in FILLERS and shared > true.duration / 2
    return f"{percent(right / words)} of {words}", f"{covered} of {fillers}"


def wrong_transcripts(segmenter: Segmenter, data: Path, split: str) -> Rows:
    """Give each TIMIT file its own transcript, and then each of the next five files' that differs from it."""
    english, words = timit(data, split), load_set(data / "timit" / split, "words")
    heard = [segmenter.curves(example.audio) for example in english]

    def is_flagged(index: int, transcript: Transcript) -> bool:
        try:
            return segmenter.method.align(*heard[index], transcript).doubt is not None
        except SegnetError:
            return True

    for kind, texts in (("phones", phones_of(english, "arpabet")), ("text", words_of(words))):
        wrong = []
        for index, example in enumerate(english):
            others = (k % len(english) for k in range(index + 1, index + 6))
            wrong.append([is_flagged(index, texts[k]) for k in others if english[k].audio.stem != example.audio.stem])
        yield f"From {kind}", share_interval(wrong), share_interval([is_flagged(*each) for each in enumerate(texts)])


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
            errors = phones_given(segnet.load("hmm", weights=run, adaptation=adaptation), examples, "arpabet")
            yield f"`hmm` trained with no times, TIMIT, `adaptation={adaptation}`", *summary(errors)


def pipeline(data: Path) -> Rows:
    """Label all of TIMIT from its phones as text, and score the test speakers."""
    examples = timit(data)
    with tempfile.TemporaryDirectory() as folder:
        run = train("pipeline", timit(data, "train") + examples, Path(folder))
        for name, stage in (("its HMM stage", "hmm"), ("its final labels", "labels")):
            tiers = load_tiers(run / stage, "phones")
            yield f"The pipeline, TIMIT, {name}", *summary(errors_by_file(examples, (tiers[e.key] for e in examples)))


def alignment_parser(description: str | None, parts: Sequence[str], weights: Sequence[str]) -> argparse.ArgumentParser:
    parser = argument_parser(description)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--weights", nargs="+", default=weights, help="bundled names, or files")
    parser.add_argument("--split", choices=("train", "test"), default="test", help="compare designs on train")
    return parser


def main() -> None:
    parts = ("accuracy", "pooled", "unscripted", "wrong", "hmm", "pipeline")
    parser = alignment_parser(__doc__, parts, ("open", "tcn", "wav2vec2", "hmm"))
    parser.add_argument("--every", type=int, default=1, metavar="N", help="each Nth file of VoxAngeles and Emo-DB")
    arguments = parser.parse_args()
    data, split = arguments.data, arguments.split
    for weights in arguments.weights if {*arguments.parts} & {*parts[:4]} else ():
        segmenter, title = segnet.load(weights=weights), f"`{weights}`"
        if "accuracy" in arguments.parts:
            print_table((title, *ERRORS[1:]), accuracy(segmenter, data, split, arguments.every))
        if "pooled" in arguments.parts:
            print_table((title, *ERRORS[1:]), pooled(weights, data, split))
        if "unscripted" in arguments.parts:
            header = (title, "% of words within 100 ms", "Fillers covered")
            print_table(header, [("Unscripted English", *unscripted(segmenter, data))])
        if "wrong" in arguments.parts:
            header = (title, "% of wrong transcripts flagged", "% of right ones flagged")
            print_table(header, wrong_transcripts(segmenter, data, split))
    for part, rows in (("hmm", flat_start), ("pipeline", pipeline)):
        if part in arguments.parts:
            print_table(ERRORS, rows(data))


if __name__ == "__main__":
    main()
