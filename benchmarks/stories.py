"""Transcripts that are long, or that do not match their recordings."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import StrEnum
from itertools import cycle, groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pympi
import soundfile

import segnet
from benchmarks.alignment import ERRORS, alignment_parser, pairs, summary, word_errors, words_of
from benchmarks.common import Example, audio_of, load_set, percent, print_table, share_interval
from segnet import io
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.inference import Segmenter
from segnet.io.dictionaries import load_lexicon
from segnet.phonetics.transcript import Line, Transcript

Rows = Iterator[tuple[object, ...]]
RATE = 16_000
NEAR: Seconds = 0.1
EDITS = ("Whole text", "A sentence cut each minute", "A sentence added each minute")


class Case(StrEnum):
    CLEAN = "Clean text"
    UNREAD = "A sentence was never read"
    TITLE = "A title was never read"
    WORD = "A word inside a sentence was never said"
    MISSING = "The first and last sentences are not in the text"
    INTRODUCTION = "The first sentence is not in the text, and a title was never read"
    RETAKE = "A sentence breaks off and starts again"
    LATE = "The lines have times, which are 0.5 s late"
    DRIFT = "The lines have times, which are 5 s late and 4% slow"


class Utterance(NamedTuple):
    """A line of a story. One that was never said has no times."""

    text: str
    start: Seconds | None = None
    end: Seconds | None = None


def read_story(path: Path) -> list[Utterance]:
    """Read the utterances of a Multi-CAST file, without the editors' remarks in square brackets."""
    rows = sorted(pympi.Elan.Eaf(path).get_annotation_data_for_tier("utterance"))
    return [
        Utterance(said, a / 1000, b / 1000) for a, b, text, _ in rows if (said := re.sub(r"\[.*?]", "", text).strip())
    ]


def edited(story: Sequence[Utterance], edit: str, other: Sequence[Utterance]) -> list[Utterance]:
    """Cut the first sentence after the middle of each minute, or put one of another story before it."""
    minutes = groupby(range(len(story)), lambda index: ((story[index].start or 0.0) + 30) // 60)
    places, added = {next(group) for minute, group in minutes if minute}, cycle(other[len(other) // 2 :])
    result = []
    for index, utterance in enumerate(story):
        if index in places and edit == EDITS[2]:
            result.append(Utterance(next(added).text))
        if index not in places or edit != EDITS[1]:
            result.append(utterance)
    return result


def transcript_of(texts: Sequence[Utterance], spelling: str | None = None) -> Transcript:
    pronouncer = load_lexicon(spelling=spelling).pronouncer(" ".join(each.text for each in texts))
    lines = [Line(text, pronouncer.tokens(text), start, end) for text, start, end in texts]
    return Transcript.from_lines(lines, pronouncer.inventory)


def words_in_place(
    story: Sequence[Utterance], transcript: Transcript, result: Annotation
) -> tuple[list[bool], list[bool]]:
    """Say of each said word whether its middle is near its own utterance, and of each unsaid one if it was left out."""
    written = [
        (token.written, u)
        for line, u in zip(transcript.lines, story, strict=True)
        for token in line.tokens
        if token.readings
    ]
    numbered = Tier("text", (Interval(k, k + 1, text) for k, (text, _) in enumerate(written)))
    middles = {int(token.start): (heard.start + heard.end) / 2 for token, heard in pairs(numbered, result["text"])}
    said = [
        k in middles and (u.start or 0.0) - NEAR <= middles[k] <= u.end + NEAR
        for k, (_, u) in enumerate(written)
        if u.end
    ]
    return said, [k not in middles for k, (_, utterance) in enumerate(written) if not utterance.end]


def stories(segmenter: Segmenter, folder: Path) -> Rows:
    """Align each story's text with no times, by its letters. An added sentence is from the next story in the folder."""
    paths = sorted(folder.glob("*/*.eaf"))
    texts, heard = [read_story(path) for path in paths], [segmenter.curves(path.with_suffix(".opus")) for path in paths]
    for edit in EDITS:
        said: list[list[bool]] = []
        unsaid: list[bool] = []
        doubted = 0
        for story, other, curves in zip(texts, texts[1:] + texts[:1], heard, strict=True):
            given = edited(story, edit, other)
            transcript = transcript_of([Utterance(each.text) for each in given], "letters")
            result = segmenter.method.align(*curves, transcript)
            in_place, left_out = words_in_place(given, transcript, result)
            said, unsaid, doubted = [*said, in_place], unsaid + left_out, doubted + (result.doubt is not None)
        worst = min(float(np.mean(each)) for each in said)
        yield (
            edit,
            share_interval(said),
            percent(worst),
            percent(float(np.mean(unsaid))) if unsaid else "",
            f"{doubted} of {len(paths)}",
        )


def make_case(case: Case, sentences: Sequence[Example], unread: Example) -> tuple[np.ndarray, list[Utterance], Tier]:
    """Join sentences, and return the audio, the lines of its transcript, and the words that are in both."""
    spare, middle, last = unread.reference.labels, len(sentences) // 2, len(sentences) - 1
    missing = {Case.MISSING: (0, last), Case.INTRODUCTION: (0,)}.get(case, ())
    texts = [Utterance(" ".join(spare[:3]))] if case in (Case.TITLE, Case.INTRODUCTION) else []
    audio, words = np.zeros(0, np.float32), []
    for index, sentence in enumerate(sentences):
        samples, labels = io.read_audio(sentence.audio, RATE), sentence.reference.labels
        if index == middle and case is Case.RETAKE:
            audio = np.r_[audio, samples[: round(RATE * sentence.reference[len(labels) // 2].end)]]
        elif index == middle and case is Case.UNREAD:
            texts.append(Utterance(" ".join(spare)))
        elif index == middle and case is Case.WORD:
            labels.insert(len(labels) // 2, max(spare, key=len))
        if index not in missing:
            start = len(audio) / RATE
            span = start + sentence.reference[0].start, start + sentence.reference[-1].end
            times = {Case.LATE: [time + 0.5 for time in span], Case.DRIFT: [1.04 * time + 5 for time in span]}
            texts.append(Utterance(" ".join(labels), *times.get(case, ())))
            words += [replace(word, start=start + word.start, end=start + word.end) for word in sentence.reference]
        audio = np.r_[audio, samples]
    return audio, texts, Tier("words", words)


def holds(truth: Tier, found: Tier) -> bool:
    """Say whether the words are exactly those, with 95% of them starting within 100 ms and none a second off."""
    if len(truth) != len(found) or any(a.label != b.label for a, b in zip(truth, found, strict=True)):
        return False
    errors = np.abs([a.start - b.start for a, b in zip(truth, found, strict=True)])
    return bool(np.mean(errors <= NEAR) >= 0.95 and errors.max() < 1.0)


def case_files(examples: Sequence[Example], count: int) -> Iterator[tuple[list[Example], Example]]:
    """Draw six different sentences for each file, and a seventh that is not read."""
    generator, distinct = np.random.default_rng(0), list({each.audio.stem: each for each in examples}.values())
    for _ in range(count):
        *sentences, unread = (distinct[k] for k in generator.choice(len(distinct), 7, replace=False))
        yield sentences, unread


def mismatches(segmenter: Segmenter, examples: Sequence[Example], count: int) -> Rows:
    for case in Case:
        made = (make_case(case, *files) for files in case_files(examples, count))
        held = sum(
            holds(truth, segmenter(audio, RATE, transcript=transcript_of(texts))["words"])
            for audio, texts, truth in made
        )
        yield case, f"{held} of {count}"


def long_recording(weights: str, examples: Sequence[Example], hours: float) -> Rows:
    """Repeat the sentences in random order, and align the whole text in a process of its own."""
    alone = segnet.load(weights=weights)(audio_of(examples), transcript=words_of(examples))
    yield "Words, each sentence alone", *summary(word_errors(examples, alone))
    generator, audio = np.random.default_rng(0), [io.read_audio(example.audio, RATE) for example in examples]
    with tempfile.TemporaryDirectory() as folder:
        said: list[tuple[Example, Seconds]] = []
        with soundfile.SoundFile(f"{folder}/long.wav", "w", RATE, 1) as file:
            while file.frames < hours * 3600 * RATE:
                for index in generator.permutation(len(examples)):
                    said.append((examples[index], file.frames / RATE))
                    file.write(audio[index])
        Path(folder, "long.txt").write_text("\n".join(" ".join(example.reference.labels) for example, _ in said))
        keys = f"input={folder}", f"transcripts={folder}", f"out={folder}/out", f"weights={weights}", "workers=1"
        seconds, peak = measure("infer", *keys)
        words = io.read_labels(Path(folder, "out/long.TextGrid"))["words"]
    middles = np.array([(word.start + word.end) / 2 for word in words])
    found = []
    for example, start in said:
        first, stop = np.searchsorted(middles, (start, start + example.duration))
        own = (replace(word, start=word.start - start, end=word.end - start) for word in words[first:stop])
        found.append(Annotation((Tier("words", own),), example.duration))
    errors = word_errors([example for example, _ in said], found)
    pooled = [np.concatenate([e for e, (each, _) in zip(errors, said, strict=True) if each is one]) for one in examples]
    yield f"Words, {hours:g} hours in one file, in {seconds:.0f} s of CPU and {peak / 1e9:.2f} GB", *summary(pooled)


def measure(*arguments: str) -> tuple[Seconds, int]:
    """Run a command in a process of its own, and return its CPU time and its peak memory in bytes."""
    process = subprocess.Popen([sys.executable, "-m", "segnet", *arguments])
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"segnet {arguments[0]} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024


def main() -> None:
    parser = alignment_parser(__doc__, ("stories", "mismatches", "long"), ("open",))
    parser.add_argument("--files", type=int, default=30, help="how many files of each mismatch")
    parser.add_argument("--hours", type=float, default=10.0)
    arguments = parser.parse_args()
    sentences = load_set(arguments.data / "timit" / arguments.split, "words")
    for weights in arguments.weights:
        segmenter, title = segnet.load(weights=weights), f"`{weights}`"
        if "stories" in arguments.parts:
            header = title, "% of words in their utterance", "Worst file", "% of added words left out", "Files doubted"
            print_table(header, stories(segmenter, arguments.data / "multicast" / arguments.split))
        if "mismatches" in arguments.parts:
            print_table(
                (title, "Files with the right words, in place"), mismatches(segmenter, sentences, arguments.files)
            )
        if "long" in arguments.parts:
            print_table((title, *ERRORS[1:]), long_recording(weights, sentences, arguments.hours))


if __name__ == "__main__":
    main()
