"""TIMIT's words aligned in hard conditions: a hall, a second talker, and half speed."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.signal import fftconvolve

import segnet
from benchmarks.alignment import alignment_parser, pairs, words_of
from benchmarks.common import Example, load_set, percent, print_table
from segnet import io
from segnet.evaluation.metrics import ROUNDING
from segnet.inference import Segmenter
from segnet.training.lengthen import change_tempo

RATE = 16_000
Samples = NDArray[np.float32]


def in_a_hall(samples: Samples, other: Samples) -> Samples:
    """The reverberation time is 1.5 s, and the reverberation is 6 dB over the direct sound."""
    times = np.arange(round(1.5 * RATE)) / RATE
    response = np.random.default_rng(len(samples)).normal(size=len(times)) * 10 ** (-3 * times / 1.5)
    response *= 2 / np.linalg.norm(response)
    response[0] = 1.0
    return fftconvolve(samples, response)[: len(samples)].astype(np.float32)


def with_a_talker(samples: Samples, other: Samples) -> Samples:
    """The second talker is 3 dB down."""
    return samples + np.resize(other, len(samples)) * np.float32(samples.std() / other.std() * 10 ** (-3 / 20))


CONDITIONS: dict[str, tuple[Callable[[Samples, Samples], Samples], float]] = {
    "hall": (in_a_hall, 1.0),
    "talker": (with_a_talker, 1.0),
    "slow": (lambda samples, other: change_tempo(samples, 0.5)[0], 2.0),
}


def shares(segmenter: Segmenter, examples: Sequence[Example], names: Sequence[str]) -> Iterator[str]:
    """Give the share of words with both edges within 100 ms. A word that is left out is wrong."""
    audio = [io.read_audio(example.audio, RATE) for example in examples]
    others = audio[len(audio) // 2 :] + audio[: len(audio) // 2]
    for change, stretch in (CONDITIONS[name] for name in names):
        results = segmenter(list(map(change, audio, others)), RATE, transcript=words_of(examples))
        errors = [
            max(abs(found.start - stretch * true.start), abs(found.end - stretch * true.end))
            for example, result in zip(examples, results, strict=True)
            for true, found in pairs(example.reference, result["words"])
        ]
        yield percent(sum(error <= 0.1 + ROUNDING for error in errors) / sum(len(each.reference) for each in examples))


def main() -> None:
    arguments = alignment_parser(__doc__, tuple(CONDITIONS), ("open", "whisper")).parse_args()
    examples = load_set(arguments.data / "timit" / arguments.split, "words")
    rows = ((f"`{each}`", *shares(segnet.load(weights=each), examples, arguments.parts)) for each in arguments.weights)
    print_table(("% of words within 100 ms", *arguments.parts), rows)


if __name__ == "__main__":
    main()
