"""Score `tcn`, its open weights and `wav2vec2` with no transcript, on every test set."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import soxr
from numpy.typing import NDArray

import segnet
from benchmarks import common
from segnet.io import find_recordings, read_audio

RATE, TELEPHONE_RATE = 16_000, 8_000
ROWS = (
    "Phones, TIMIT (`acoustic` where the weights have it)",
    "The same at 8 kHz",
    "The same at 10 dB of noise",
    "Phones in unseen languages, VoxAngeles",
    "Syllables, TIMIT",
    "Speech in noise: frames; edges",
    "Speech in meetings, AMI: frames",
    "Noise and music called speech, %",
)


def with_noise(examples: Sequence[common.Example], noises: Sequence[Path], snr: float) -> list[NDArray]:
    """Add to each sentence another of the noises, `snr` decibels below the sentence's speech."""
    random, mixed = np.random.default_rng(0), []
    for example, index in zip(examples, random.permutation(len(noises)), strict=False):
        speech = read_audio(example.audio, RATE)
        spoken = speech[int(example.reference[0].start * RATE) : int(example.reference[-1].end * RATE)]
        noise = read_audio(noises[index], RATE)
        noise = np.resize(np.trim_zeros(noise), len(speech))
        mixed.append(speech + noise * spoken.std() / noise.std() * 10 ** (-snr / 20))
    return mixed


def scores(weights: str, data: Path) -> Iterator[str]:
    """Give the figure for each of `ROWS`."""
    segmenter = segnet.load(weights=weights)
    try:
        acoustic = segnet.load(weights=weights, convention="acoustic")
    except segnet.SegnetError:
        acoustic = segmenter
    noises = [recording.path for recording in find_recordings(data / "noise/test")[0]]

    timit = common.load_set(data / "timit/test", "phones")
    narrow = [soxr.resample(read_audio(path, RATE), RATE, TELEPHONE_RATE) for path in common.audio_of(timit)]
    yield common.percent(common.score_boundaries(timit, acoustic(common.audio_of(timit))).f1)
    yield common.percent(common.score_boundaries(timit, acoustic(narrow, TELEPHONE_RATE)).f1)
    yield common.percent(common.score_boundaries(timit, acoustic(with_noise(timit, noises, 10), RATE)).f1)
    for folder, kind in (("voxangeles/test", "phones"), ("timit/test", "syllables")):
        examples = common.load_set(data / folder, kind)
        yield common.percent(common.score_boundaries(examples, segmenter(common.audio_of(examples))).f1)

    noisy = common.load_set(data / "noisy_speech/test", "speech")
    found = segmenter(common.audio_of(noisy))
    frames, edges = common.score_speech(noisy, found), common.score_boundaries(noisy, found)
    yield f"{common.percent(frames.f1)}; {common.percent(edges.f1)}"
    meetings = common.load_set(data / "ami/test", "speech")
    yield common.percent(common.score_speech(meetings, segmenter(common.audio_of(meetings))).f1)
    yield common.percent(common.share_called_speech(segmenter(noises)))


def main() -> None:
    parser = common.argument_parser(__doc__)
    parser.add_argument("weights", nargs="*", default=["tcn", "open", "wav2vec2"], help="bundled names or files")
    arguments = parser.parse_args()
    columns = [scores(weights, arguments.data) for weights in arguments.weights]
    common.print_table(["F1, %", *(f"`{name}`" for name in arguments.weights)], zip(ROWS, *columns, strict=True))


if __name__ == "__main__":
    main()
