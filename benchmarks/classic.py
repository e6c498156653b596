"""Every classic method, with its tuned and its paper's constants: syllables, speech, and `amplitude`."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import segnet
from benchmarks import amplitude
from benchmarks.common import (
    Example,
    audio_of,
    data_folder,
    load_set,
    percent,
    print_table,
    score_boundaries,
    score_speech,
    share_called_speech,
)
from segnet.annotation import Annotation
from segnet.evaluation import Comparison, share_within
from segnet.io import find_recordings

SYLLABLE_METHODS = ("moving_average", "adaptive_threshold", "group_delay", "fuzzy", "wavelet_fuzzy")
SPEECH_METHODS = ("energy_zcr", "subband_density")
SYLLABLE_MEASURES = {
    "f1": "F1 at 50 ms",
    "precision": "Precision",
    "recall": "Recall",
    "syllables_within_50ms": "Syllables within 50 ms",
    "largest_error": "Largest error / length",
    "duration_error": "Duration error",
    "inserted": "Inserted",
    "deleted": "Deleted",
}
SPEECH_MEASURES = (
    "Frame F1, noisy speech",
    "Edge F1, noisy speech",
    "Frame F1, AMI",
    "Noise called speech",
    "TIMIT endpoints within 50 ms",
)


def presets(methods: tuple[str, ...]) -> list[str]:
    return [prefix + method for prefix in ("", "paper/") for method in methods]


def syllable_rows(data: Path) -> Iterator[list[str]]:
    examples = load_set(data / "timit/test", "syllables")
    references = {each.key: Annotation((each.reference,), each.duration) for each in examples}
    for name in presets(SYLLABLE_METHODS):
        found = dict(zip(references, segnet.load(name)(audio_of(examples)), strict=True))
        measures = Comparison(references, {name: found}).scores[name]["syllables"].measures
        yield [name, *(percent(measures[key]) for key in SYLLABLE_MEASURES)]


def endpoint_errors(examples: list[Example], found: list[Annotation]) -> np.ndarray:
    """Hold the first start and the last end of speech against those of the phones. Finding none misses both."""
    errors = []
    for example, annotation in zip(examples, found, strict=True):
        true, edges = example.reference.edges, annotation["speech"].edges or [np.inf]
        errors += [edges[0] - true[0], edges[-1] - true[-1]]
    return np.abs(errors)


def speech_rows(data: Path) -> Iterator[list[str]]:
    noisy, meetings = (load_set(data / folder / "test", "speech") for folder in ("noisy_speech", "ami"))
    clean = load_set(data / "timit/test", "phones")
    noise, _ = find_recordings(data / "noise/test")
    for name in presets(SPEECH_METHODS):
        segmenter = segnet.load(name)
        in_noise = segmenter(audio_of(noisy))
        shares = (
            score_speech(noisy, in_noise).f1,
            score_boundaries(noisy, in_noise).f1,
            score_speech(meetings, segmenter(audio_of(meetings))).f1,
            share_called_speech(segmenter(list(noise))),
            share_within(endpoint_errors(clean, segmenter(audio_of(clean))), 0.05),
        )
        yield [name, *map(percent, shares)]


if __name__ == "__main__":
    folder = data_folder(__doc__)
    print_table(("Syllables of TIMIT, %", *SYLLABLE_MEASURES.values()), syllable_rows(folder))
    print_table(("Speech, %", *SPEECH_MEASURES), speech_rows(folder))
    amplitude.report(folder)
