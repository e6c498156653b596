"""From a long recording to a corpus of sentences, and from audio alone to words."""

import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
import torch

import segnet
from benchmarks.alignment import alignment_parser, pairs
from benchmarks.common import load_set, percent, print_table
from segnet import io
from segnet.annotation import Interval, Tier

RATE = 16_000
UNREAD = ("Chapter the seventh.", "This sentence was never read aloud by anybody in the recording.")
FAULTS = ("wrong", "added", "missing")
Utterance = tuple[Path, list[str]]


def chapters(folder: Path) -> dict[str, list[Utterance]]:
    found, reader = defaultdict(list), io.TranscriptReader()
    recordings, _ = io.find_recordings(folder)
    texts = io.transcripts.find_texts(folder, [each.key for each in recordings])
    for each in recordings:
        text = texts[each.key]
        lines = (reader.read(text) if isinstance(text, Path) else reader.parse(text)).lines
        found[each.key.rpartition("-")[0]].append((each.path, " ".join(line.text for line in lines).lower().split()))
    return found


def planted(words: list[str], fault: str, others: Sequence[str], random: np.random.Generator) -> tuple[list[str], int]:
    """Change one word of at least four letters, away from the ends. Also return its place."""
    places = [place for place in range(2, len(words) - 2) if len(words[place]) >= 4] or [len(words) // 2]
    place, other = int(random.choice(places)), str(random.choice([each for each in others if len(each) >= 4]))
    new = {"wrong": [other], "added": [other, words[place]], "missing": []}[fault]
    return [*words[:place], *new, *words[place + 1 :]], place


def cut_chapter(utterances: Sequence[Utterance], weights: str, folder: Path) -> Counter[tuple[str, str]]:
    """Plant a fault in every other utterance, and count the clips by their fault and by what became of them."""
    random, audio = np.random.default_rng(0), [io.read_audio(path, RATE) for path, _ in utterances]
    starts, vocabulary = np.cumsum([0, *map(len, audio)]) / RATE, [word for _, words in utterances for word in words]
    soundfile.write(folder / "chapter.wav", np.concatenate(audio), RATE)
    lines, faults, segmenter = [UNREAD[0]], [], segnet.load(weights=weights)
    for number, (_, words) in enumerate(utterances):
        written = words
        if number % 2 and len(words) > 4:
            fault = FAULTS[number // 2 % 3]
            written, place = planted(words, fault, vocabulary, random)
            timed = segmenter(audio[number], RATE, transcript=" ".join(words))["text"]
            word = timed[min(place, len(timed) - 1)]
            faults.append((starts[number] + (word.start + word.end) / 2, fault, " ".join(words)))
        lines += [" ".join(written).capitalize() + ".", *([UNREAD[1]] if number == 2 else [])]
    (folder / "chapter.txt").write_text("\n".join(lines))
    segnet.infer(
        folder / "chapter.wav", folder / "aligned", transcripts=folder / "chapter.txt", weights=weights, workers=1
    )
    keys = {"tier": "sentences", "min_duration": 2, "max_duration": 15}
    result = segnet.cut(folder / "chapter.wav", folder / "clips", labels=folder / "aligned", **keys)  # type: ignore[arg-type]

    truth = " ".join(vocabulary)
    counts: Counter[tuple[str, str]] = Counter()
    clips = [(clip.start, clip.end, clip.label, False) for clip in result.clips]
    for start, end, text, is_out in clips + [(start, end, text, True) for _, start, end, text, _ in result.left_out]:
        fault = next((fault for time, fault, _ in faults if start <= time <= end), "none")
        is_right = text.lower().replace(".", "") in truth
        counts[fault, "left out" if is_out else "right" if is_right else "wrong"] += 1
    return counts


def sentences(data: Path, split: str, weights: str, most: int) -> Iterator[tuple[object, ...]]:
    counts: Counter[tuple[str, str]] = Counter()
    for utterances in list(chapters(data / "librispeech" / split).values())[:most]:
        with tempfile.TemporaryDirectory() as folder:
            counts += cut_chapter(utterances, weights, Path(folder))
    for fault in (*FAULTS, "none"):
        yield fault, *(counts[fault, outcome] for outcome in ("left out", "right", "wrong"))


def word_errors(true: Sequence[str], found: Sequence[str]) -> int:
    """Return the edit distance."""
    row = np.arange(len(found) + 1)
    for number, word in enumerate(true, 1):
        row = np.r_[number, np.minimum(row[1:] + 1, row[:-1] + (np.array(found, object) != word))]
        row = np.minimum.accumulate(row - np.arange(len(row))) + np.arange(len(row))
    return int(row[-1])


class OwnWhisper:
    """Whisper as `transformers` runs it, on whole files of at most 30 s, with word times from its attention."""

    HEADS = ((3, 1), (4, 2), (4, 3), (4, 7), (5, 1), (5, 2), (5, 4), (5, 6))
    """The attention heads that OpenAI names for timing words with whisper-base."""

    def __init__(self) -> None:
        import transformers

        name = "openai/whisper-base"
        self.processor = transformers.WhisperProcessor.from_pretrained(name)
        self.model = transformers.WhisperForConditionalGeneration.from_pretrained(name, attn_implementation="eager")
        ids = self.processor.tokenizer.get_vocab()
        settings: Any = self.model.generation_config
        settings.lang_to_id, settings.task_to_id = {"<|en|>": ids["<|en|>"]}, {"transcribe": ids["<|transcribe|>"]}
        settings.no_timestamps_token_id, settings.is_multilingual = ids["<|notimestamps|>"], True
        settings.alignment_heads, settings.forced_decoder_ids = [list(head) for head in self.HEADS], None

    @torch.inference_mode()
    def __call__(self, path: Path, timed: bool) -> Tier:
        inputs = self.processor(
            io.read_audio(path, RATE), sampling_rate=RATE, return_tensors="pt", return_attention_mask=True
        )
        output = self.model.generate(
            **inputs, language="en", task="transcribe", return_token_timestamps=timed, max_new_tokens=200
        )
        tokens = (output["sequences"] if timed else output)[0].tolist()
        ends = output["token_timestamps"][0].tolist() if timed else [0.0] * len(tokens)
        words: list[Interval] = []
        for token, start, end in zip(tokens, [0.0, *ends], ends, strict=False):
            text = self.processor.tokenizer.decode([token], skip_special_tokens=True)
            if text.startswith(" ") or (text and not words):
                words.append(Interval(start, end, text.strip()))
            elif re.search(r"\w", text):
                words[-1] = Interval(words[-1].start, end, words[-1].label + text)
        return Tier("words", (Interval(each.start, each.end, each.label.lower()) for each in words))


def recognised(files: Sequence[Path], weights: str) -> list[Tier]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "audio").mkdir()
        for number, path in enumerate(files):
            Path(folder, "audio", f"{number:04}{path.suffix}").symlink_to(path)
        result = segnet.infer(
            Path(folder, "audio"), Path(folder, "out"), asr="openai/whisper-base", language="en", weights=weights
        )
        return [io.read_labels(path)["words"] for path in result.files.values()]


def recognition(data: Path, split: str, weights: str, every: int) -> Iterator[tuple[str, ...]]:
    reader, own = io.TranscriptReader(), OwnWhisper()
    read = [each for chapter in chapters(data / "librispeech" / split).values() for each in chapter][::every]
    timit = load_set(data / "timit" / split, "words")[::every]
    systems = {
        "`asr=`": (
            recognised([path for path, _ in read], weights),
            recognised([each.audio for each in timit], weights),
        ),
        "Whisper alone": ([own(path, False) for path, _ in read], [own(each.audio, True) for each in timit]),
    }
    for name, (heard, timed) in systems.items():
        spelt = ([word.text for word in reader.parse(" ".join(tier.labels)).words] for tier in heard)
        errors = sum(word_errors(words, found) for (_, words), found in zip(read, spelt, strict=True))
        matched = [pair for example, tier in zip(timit, timed, strict=True) for pair in pairs(example.reference, tier)]
        offsets = np.array([max(abs(a.start - b.start), abs(a.end - b.end)) for a, b in matched])
        total = sum(len(example.reference) for example in timit)
        yield (
            name,
            percent(errors / sum(len(words) for _, words in read)),
            percent(*((offsets <= limit).sum() / total for limit in (0.05, 0.1))),
        )


def main() -> None:
    parser = alignment_parser(__doc__, ("sentences", "recognition"), ("open",))
    parser.add_argument("--chapters", type=int, default=12)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="recognise each Nth file")
    arguments = parser.parse_args()
    for weights in arguments.weights:
        if "sentences" in arguments.parts:
            header = ("Planted word", "Clips left out", "Kept, with the right text", "Kept, with a wrong text")
            print_table(header, sentences(arguments.data, arguments.split, weights, arguments.chapters))
        if "recognition" in arguments.parts:
            columns = ("", "LibriSpeech: % word errors", "TIMIT: % of words within 50 / 100 ms")
            print_table(columns, recognition(arguments.data, arguments.split, weights, arguments.every))


if __name__ == "__main__":
    main()
