"""Score the speech detectors: in noise, in meetings, on noise alone and on quiet audio; their splits; their streams."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import segnet
from benchmarks import common
from segnet.annotation import Tier
from segnet.evaluation import Counts, boundary_counts
from segnet.io import find_recordings, read_audio

RATE = 16_000
METHODS = ("vad", "tcn", "energy_zcr", "subband_density")
LIVE: dict[str, dict[str, Any]] = {"vad": {}, "energy_zcr": {"lookahead": 0}, "subband_density": {"lookahead": 0}}
MAX_SPEECH = 2


def accuracy(segmenter: segnet.Segmenter, data: Path) -> Iterator[object]:
    noisy, meetings = (common.load_set(data / name / "test", "speech") for name in ("noisy_speech", "ami"))
    found = segmenter(common.audio_of(noisy))
    yield common.f1_interval(common.speech_by_file(noisy, found))
    yield common.percent(common.score_boundaries(noisy, found).f1)
    yield common.percent(common.score_speech(meetings, segmenter(common.audio_of(meetings))).f1)
    yield common.percent(common.share_called_speech(segmenter(list(find_recordings(data / "noise/test")[0]))))


def when_quiet(segmenter: segnet.Segmenter, data: Path) -> str:
    """Hold the edges in TIMIT sentences against those found when they are 40 dB quieter and rounded to 16 bits."""
    loud = [read_audio(each.audio, RATE) for each in common.load_set(data / "timit/test", "words")]
    quiet = [np.round(samples / 100 * 2**15).astype(np.int16) for samples in loud]
    pairs = zip(segmenter(loud, RATE), segmenter(quiet, RATE), strict=True)
    return common.percent(
        sum((boundary_counts(a["speech"], b["speech"], a.duration, 0.05) for a, b in pairs), Counts()).f1
    )


def splits(name: str, data: Path) -> str:
    """Give the share of splits in TIMIT sentences that lie inside no word, but for 50 ms at either end of it."""
    examples = common.load_set(data / "timit/test", "words")
    found = segnet.load(name, max_speech=MAX_SPEECH)(common.audio_of(examples))
    between = [
        not any(word.start + 0.05 < time < word.end - 0.05 for word in example.reference)
        for example, annotation in zip(examples, found, strict=True)
        for time in _split_times(annotation["speech"])
    ]
    return f"{common.percent(float(np.mean(between)))} of {len(between)}"


def live(name: str, data: Path) -> Iterator[str]:
    """Push two noisy recordings in pieces of 20 ms, and see how long after its time each event comes."""
    segmenter, seconds, start = segnet.load(name, device="cpu", **LIVE[name]), 0.0, time.process_time()
    late: dict[str, list[float]] = {"start": [], "end": []}
    for example in common.load_set(data / "noisy_speech/test", "speech")[8::8][:2]:
        samples, stream = read_audio(example.audio, RATE), segmenter.stream(RATE)
        seconds += example.duration
        for end in range(320, len(samples), 320):
            for event in stream.push(samples[end - 320 : end]):
                late[event.kind].append(end / RATE - event.time)
    yield from (f"{np.median(delays):.2f}" for delays in late.values())
    yield f"{stream.delay:.2f}"
    yield f"{seconds / (time.process_time() - start):.0f}"


def _split_times(speech: Tier) -> set[float]:
    return {each.start for each in speech} & {each.end for each in speech}


def main() -> None:
    parser = common.argument_parser(__doc__)
    parser.add_argument("methods", nargs="*", default=METHODS)
    arguments = parser.parse_args()
    data, segmenters = arguments.data, {name: segnet.load(name) for name in arguments.methods}
    common.print_table(
        ["%", "Frame F1, noisy speech", "Edge F1, noisy speech", "Frame F1, AMI", "Noise called speech"],
        ([f"`{name}`", *accuracy(each, data)] for name, each in segmenters.items()),
    )
    common.print_table(
        ["%", "Edges kept within 50 ms, 40 dB quieter", f"Splits between words, `max_speech={MAX_SPEECH}`"],
        ([f"`{name}`", when_quiet(each, data), splits(name, data)] for name, each in segmenters.items()),
    )
    common.print_table(
        ["Live", "Median delay of a start, s", "Of an end, s", "Greatest possible, s", "Times real time"],
        ([f"`{name}`", *live(name, data)] for name in segmenters if name in LIVE),
    )


if __name__ == "__main__":
    main()
