"""Transcripts as people have them: subtitles, speakers, tags, and a microphone for each speaker."""

import json
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import segnet
from benchmarks.alignment import alignment_parser
from benchmarks.common import Example, load_set, percent, print_table
from benchmarks.stories import NEAR, RATE, Rows, case_files, holds
from segnet import io
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.inference import Segmenter
from segnet.io.formats import subtitles

TAGS = ("(door slams)", "*clears nose*", "(phone)", "(background noise)", "*taps the table*", "(Husten)")
TURN_SLACK: Seconds = 0.3


class Turn(NamedTuple):
    speaker: int
    words: list[Interval]

    def text(self, middle: str = "{}") -> str:
        """Return the words, with the middle one put into `middle`."""
        labels = [word.label for word in self.words]
        labels[len(labels) // 2] = middle.format(labels[len(labels) // 2])
        return " ".join(labels).capitalize() + "."


def dialogue(sentences: Sequence[Example], overlap: Seconds) -> tuple[np.ndarray, list[Turn]]:
    """Give sentences in turn to two tracks (2, samples), each starting `overlap` before the end of the last."""
    tracks, turns, start = np.zeros((2, round(RATE * sum(each.duration for each in sentences)) + RATE)), [], 0
    for number, sentence in enumerate(sentences):
        samples, time = io.read_audio(sentence.audio, RATE), start / RATE
        tracks[number % 2, start : start + len(samples)] += samples * 0.03 / samples.std()
        turns.append(Turn(number % 2, [replace(w, start=w.start + time, end=w.end + time) for w in sentence.reference]))
        start += len(samples) - round(overlap * RATE)
    return tracks[:, : start + round(overlap * RATE)], turns


def with_crosstalk(tracks: np.ndarray) -> np.ndarray:
    """Each microphone hears the other speaker 12 dB down, 5 ms late and with an echo. Their gains differ by 10 dB."""
    generator = np.random.default_rng(0)
    room = np.r_[np.zeros(80), 1, generator.normal(0, 0.03, 2400) * np.exp(-np.arange(2400) / 800)]
    room *= 0.25 / np.linalg.norm(room)
    size = tracks.shape[1] + len(room)
    leaked = np.fft.irfft(np.fft.rfft(tracks[::-1], size) * np.fft.rfft(room, size), size)[:, : tracks.shape[1]]
    return (tracks + leaked + generator.normal(0, 2e-4, tracks.shape)) * np.array([[1.0], [0.32]])


def cues(turns: Sequence[Turn], format: str, late: Seconds = 0.0) -> str:
    rows = (
        subtitles.Subtitle(t.words[0].start + late, t.words[-1].end + late, f"<i>{t.text()}</i>", "AB"[t.speaker])
        for t in turns
    )
    return "".join(subtitles.render(rows, format))


def whisper(turns: Sequence[Turn]) -> str:
    """Whisper often gives whole seconds, and starts a segment where the last one ended."""
    ends = [round(turn.words[-1].end) for turn in turns]
    rows = zip([0, *ends], ends, turns, strict=False)
    return json.dumps({"segments": [{"start": start, "end": end, "text": turn.text()} for start, end, turn in rows]})


FORMS: dict[str, Callable[[Sequence[Turn]], str]] = {
    "Clean text": lambda turns: "\n".join(turn.text() for turn in turns),
    "SRT, 0.5 s late": lambda turns: cues(turns, "srt", 0.5),
    "WebVTT with two speakers": lambda turns: cues(turns, "vtt"),
    "Whisper's JSON, in whole seconds": whisper,
    "Speaker labels and tags": lambda turns: "\n".join(
        f"{('Anna', 'Speaker 2')[turn.speaker]}: {tag} {turn.text()}" for turn, tag in zip(turns, TAGS, strict=True)
    ),
    "Tags inside sentences, not said": lambda turns: "\n".join(
        turn.text(f"{tag} {{}}") for turn, tag in zip(turns, TAGS, strict=True)
    ),
    "Words in brackets, said": lambda turns: "\n".join(turn.text("({})") for turn in turns),
}


def words_of(annotation: Annotation) -> list[Interval]:
    tiers = [tier for tier in annotation.interval_tiers if tier.name.endswith("words")]
    return sorted((word for tier in tiers for word in tier), key=lambda word: word.start)


def _in_place(truth: Tier, words: Sequence[Interval]) -> bool:
    """Only starts are scored, so the words of two speakers may overlap."""
    return holds(truth, Tier("words", (replace(word, end=word.start) for word in words)))


def forms(segmenter: Segmenter, files: Sequence[Sequence[Example]], path: Path) -> Rows:
    exact, held = dict.fromkeys(FORMS, 0), dict.fromkeys(FORMS, 0)
    for sentences in files:
        tracks, turns = dialogue(sentences, 0.0)
        truth = Tier("words", (word for turn in turns for word in turn.words))
        for name, write in FORMS.items():
            path.write_text(write(turns), "utf-8")
            words = words_of(segmenter(tracks.sum(axis=0), RATE, transcript=path))
            exact[name] += [word.label for word in words] == truth.labels
            held[name] += _in_place(truth, words)
    return ((name, f"{exact[name]} of {len(files)}", f"{held[name]} of {len(files)}") for name in FORMS)


def frames(intervals: Sequence[Interval], count: int) -> np.ndarray:
    marked = np.zeros(count, bool)
    for interval in intervals:
        marked[round(100 * interval.start) : round(100 * interval.end)] = True
    return marked


def channels(segmenter: Segmenter, files: Sequence[Sequence[Example]], path: Path) -> Rows:
    """Turns overlap by a second."""
    placed: dict[str, list[bool]] = {"mix": [], "each": []}
    counts = {"mix": np.zeros(2), "each": np.zeros(2)}
    for sentences in files:
        tracks, turns = dialogue(sentences, 1.0)
        audio = with_crosstalk(tracks)
        path.write_text(cues(turns, "vtt"), "utf-8")
        aligned = {
            "mix": segmenter(audio, RATE, transcript=path, channel="mix"),
            "each": segmenter(audio, RATE, transcript=path),
        }
        each = segmenter(audio, RATE, channel="each")
        for speaker in range(2):
            truth = [word for turn in turns if turn.speaker == speaker for word in turn.words]
            speech = {
                "mix": segmenter(audio, RATE, channel=speaker)["speech"],
                "each": each[f"channel {speaker} - speech"],
            }
            for way in placed:
                found = aligned[way][f"{'AB'[speaker]} - words"]
                placed[way] += [
                    any(w.label == f.label and abs(w.start - f.start) <= NEAR for f in found) for w in truth
                ]
                said, marked = (frames(tier, audio.shape[1] * 100 // RATE) for tier in (truth, speech[way]))
                counts[way] += 2 * (said & marked).sum(), said.sum() + marked.sum()
    yield (
        "% of words within 100 ms: channels mixed; own channel",
        *(percent(sum(each) / len(each)) for each in placed.values()),
    )
    yield "Frame F1 of own speech: one channel alone; `channel=each`", *(percent(a / b) for a, b in counts.values())


def meeting(segmenter: Segmenter, folder: Path) -> Iterator[tuple[object, ...]]:
    turns = io.read_labels(folder / "meeting.TextGrid")
    result = segmenter(folder / "meeting.flac", transcript=folder / "meeting.TextGrid")
    for tier in turns.interval_tiers:
        words = result[f"{tier.name} - words"]
        inside = [any(t.start - TURN_SLACK <= (w.start + w.end) / 2 <= t.end + TURN_SLACK for t in tier) for w in words]
        yield tier.name, len(words), percent(sum(inside) / max(len(inside), 1))
    yield "Left out", len(result.unsaid_words), ""


def main() -> None:
    parser = alignment_parser(__doc__, ("forms", "channels", "meeting"), ("open",))
    parser.add_argument("--files", type=int, default=10, help="how many dialogues of six sentences")
    arguments = parser.parse_args()
    sentences = load_set(arguments.data / "timit" / arguments.split, "words")
    files = [six for six, _ in case_files(sentences, arguments.files)]
    with tempfile.TemporaryDirectory() as folder:
        for weights in arguments.weights:
            segmenter, title, path = segnet.load(weights=weights), f"`{weights}`", Path(folder, "transcript.txt")
            if "forms" in arguments.parts:
                print_table((title, "Files with the right words", "And in place"), forms(segmenter, files, path))
            if "channels" in arguments.parts:
                print_table((title, "Without", "With"), channels(segmenter, files, path))
            if "meeting" in arguments.parts:
                print_table(
                    (title, "Words", "% in the speaker's turns"), meeting(segmenter, arguments.data / "spontaneous")
                )


if __name__ == "__main__":
    main()
