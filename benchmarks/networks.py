"""Score the networks' weights with no transcript, on every test set."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import soxr
from numpy.typing import NDArray

import segnet
from benchmarks import common
from segnet.io import find_recordings, read_audio

RATE, TELEPHONE_RATE = 16_000, 8_000
WEIGHTS = ["open", "tcn", "whisper", "wav2vec2"]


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


def f1(examples: Sequence[common.Example], found: Sequence[segnet.Annotation]) -> str:
    return str(common.f1_interval(common.boundaries_by_file(examples, found)))


def scores(weights: str, data: Path) -> Iterator[tuple[str, str]]:
    """Give each row's name and figure."""
    segmenter, acoustic = segnet.load(weights=weights), segnet.load(weights=weights, convention="acoustic")
    noises = [recording.path for recording in find_recordings(data / "noise/test")[0]]

    timit = common.load_set(data / "timit/test", "phones")
    narrow = [soxr.resample(read_audio(path, RATE), RATE, TELEPHONE_RATE) for path in common.audio_of(timit)]
    yield "Phones, TIMIT, `convention=acoustic`", f1(timit, acoustic(common.audio_of(timit)))
    yield "The same at 8 kHz", f1(timit, acoustic(narrow, TELEPHONE_RATE))
    yield "The same with noise at 10 dB", f1(timit, acoustic(with_noise(timit, noises, 10), RATE))
    found = {"timit": segmenter(common.audio_of(timit))}
    whole_stops = common.load_set(data / "timit/test", "phones", data / "timit_arpabet/test")
    yield "Phones, TIMIT with whole stops", f1(whole_stops, found["timit"])
    for folder, name in (("voxangeles", "VoxAngeles"), ("emodb", "Emo-DB"), ("pjs", "PJS")):
        examples = common.load_set(data / folder / "test", "phones")
        found[folder] = segmenter(common.audio_of(examples))
        yield f"Phones, {name}", f1(examples, found[folder])
    for folder, name in (("timit", "TIMIT"), ("emodb", "Emo-DB")):
        yield f"Syllables, {name}", f1(common.load_set(data / folder / "test", "syllables"), found[folder])

    noisy = common.load_set(data / "noisy_speech/test", "speech")
    in_noise = segmenter(common.audio_of(noisy))
    yield "Speech in noise, frames", str(common.f1_interval(common.speech_by_file(noisy, in_noise)))
    yield "Speech in noise, edges", f1(noisy, in_noise)
    meetings = common.load_set(data / "ami/test", "speech")
    yield (
        "Speech in AMI, frames",
        common.percent(common.score_speech(meetings, segmenter(common.audio_of(meetings))).f1),
    )
    yield "Noise and music called speech, %", common.percent(common.share_called_speech(segmenter(noises)))


def main() -> None:
    parser = common.argument_parser(__doc__)
    parser.add_argument("weights", nargs="*", default=WEIGHTS, help="bundled names or files")
    arguments = parser.parse_args()
    columns = [scores(weights, arguments.data) for weights in arguments.weights]
    rows = ([cells[0][0], *(figure for _, figure in cells)] for cells in zip(*columns, strict=True))
    common.print_table(["F1, %", *(f"`{name}`" for name in arguments.weights)], rows)


if __name__ == "__main__":
    main()
