"""Fit the weights in `segnet/align/cues.py` to the errors of the default network on Emo-DB, which is CC0."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import soxr
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.special import expit

import segnet
from benchmarks.common import Example, data_folder, load_set
from benchmarks.confidence import are_right
from segnet import io
from segnet.align.cues import PLAIN_WEIGHTS, WEIGHTS, Cues, Values
from segnet.align.pieces import place
from segnet.align.slots import all_slots
from segnet.annotation import Interval, Seconds, Tier
from segnet.methods.base import Curves
from segnet.methods.tcn.alignment import gather_evidence
from segnet.phonetics import INVENTORIES, Manner, Transcript
from segnet.training.audio import SAMPLE_RATE, AudioStore
from segnet.training.augment import Augmentation, Samples
from segnet.training.lengthen import bend_pitch, lengthen
from segnet.training.noise import Noise

IPA = INVENTORIES["ipa"]
ROOMS = Augmentation(colour=0.5, reverberation=0.4, noise=0.6, snr=(5.0, 30.0), telephone=0.15)
WRONG_TEXTS = 0.08
SUSTAINED = (Manner.VOWEL, Manner.NASAL)


def distorted(examples: Sequence[Example], random: Generator) -> Iterator[tuple[Samples, Tier]]:
    """Yield each recording three times: at another speed, drawn out as in singing, and cut down to a few phones.

    The network has learned from these recordings, and makes too few errors on them as they are.
    """
    noise, labels = Noise((), AudioStore()), [label for example in examples for label in example.reference.labels]
    for example in examples:
        for change in (_at_another_speed, _drawn_out, _excerpt):
            samples, phones = change(io.read_audio(example.audio, SAMPLE_RATE), example.reference, random)
            yield ROOMS.apply(samples, noise, random), _miswritten(phones, labels, random)


def _at_another_speed(samples: Samples, phones: Tier, random: Generator) -> tuple[Samples, Tier]:
    stretch = random.uniform(0.85, 1.35)
    moved = (Interval(phone.start * stretch, phone.end * stretch, phone.label) for phone in phones)
    return soxr.resample(samples, SAMPLE_RATE, SAMPLE_RATE * stretch), Tier("phones", moved)


def _drawn_out(samples: Samples, phones: Tier, random: Generator) -> tuple[Samples, Tier]:
    spans = (np.array([(phone.start, phone.end) for phone in phones]) * SAMPLE_RATE).astype(np.int64)
    sustained = spans[[IPA[phone.label].manner in SUSTAINED for phone in phones]]
    extra = random.exponential(random.uniform(0.02, 0.15) * SAMPLE_RATE, len(sustained)).astype(np.int64)
    samples, origins = lengthen(samples, sustained, extra)
    samples, bent = bend_pitch(samples, random)
    times = (np.searchsorted(origins[bent], spans) / SAMPLE_RATE).tolist()
    moved = (Interval(a, b, phone.label) for (a, b), phone in zip(times, phones, strict=True) if a < b)
    return samples, Tier("phones", moved)


def _excerpt(samples: Samples, phones: Tier, random: Generator) -> tuple[Samples, Tier]:
    """Keep a few phones, said slowly, which fade in and out as a word does that is said alone."""
    samples, phones = _at_another_speed(*_drawn_out(samples, phones, random), random)
    first = random.integers(len(phones) - 4)
    kept, margin = phones[first : first + random.integers(3, 9)], random.uniform(0.05, 0.3)
    samples = samples[round(kept[0].start * SAMPLE_RATE) : round(kept[-1].end * SAMPLE_RATE)]
    places = np.arange(len(samples)) / SAMPLE_RATE
    rise, fall = random.uniform(0.1, 1.0, 2) * (kept[0].duration, kept[-1].duration)
    samples = samples * (np.minimum(places / rise, 1) * np.minimum(places[::-1] / fall, 1)) ** 2
    samples = np.pad(samples, round(margin * SAMPLE_RATE))
    samples += random.normal(0, 0.003 * samples.std(), len(samples))
    shift = margin - kept[0].start
    moved = (Interval(phone.start + shift, phone.end + shift, phone.label) for phone in kept)
    return samples.astype(np.float32), Tier("phones", moved)


def _miswritten(phones: Tier, labels: Sequence[str], random: Generator) -> Tier:
    """Give some phones the label of another, most often of the same manner, as an unfamiliar language seems to."""
    share, written = random.choice([0.0, 0.1, 0.3]), []
    for phone in phones:
        others = [labels[index] for index in random.integers(len(labels), size=8)]
        alike = (label for label in others if IPA[label].manner is IPA[phone.label].manner)
        written.append(replace(phone, label=next(alike, others[0])) if random.random() < share else phone)
    return Tier("phones", written)


def observe(curves: Curves, duration: Seconds, reference: Tier) -> tuple[Cues, list[bool]]:
    """Align the reference's labels. Return the cues of each phone, and whether it is right."""
    transcript, pieces = Transcript.from_phones(reference.labels, IPA), []

    def keep(cues: Cues) -> Values:
        pieces.append(cues)
        return cues["phone"]

    said = place(gather_evidence(curves, transcript), all_slots(transcript), duration, keep).said
    cues = {name: np.concatenate([each[name][each["phone"] > 0] for each in pieces]) for name in pieces[0]}
    return cues, are_right(reference, Tier("phones", (phone for each in said for phone in each.phones)))


def observe_all(heard: Iterable[tuple[Curves, Seconds, Tier]]) -> Iterator[tuple[Cues, list[bool]]]:
    """Observe each recording. Observe some again with their labels shuffled, which makes every phone wrong."""
    random = np.random.default_rng(0)
    for curves, duration, phones in heard:
        yield observe(curves, duration, phones)
        if random.random() < WRONG_TEXTS:
            shuffled = zip(phones, random.permutation(phones.labels).tolist(), strict=True)
            wrong = Tier("phones", (replace(phone, label=label) for phone, label in shuffled))
            yield observe(curves, duration, wrong)[0], [False] * len(wrong)


def fit(cues: Cues, right: NDArray[np.bool_]) -> dict[str, float]:
    """Fit a logistic regression by Newton's method, with a standard normal prior on each weight."""
    rows, weights = np.array(list(cues.values())), np.zeros(len(cues))
    for _ in range(20):
        chances = expit(weights @ rows)
        curvature = (rows * chances * (1 - chances)) @ rows.T + np.eye(len(rows))
        weights += np.linalg.solve(curvature, rows @ (right - chances) - weights)
    return dict(zip(cues, weights.round(3).tolist(), strict=True))


def print_weights(observed: Iterable[tuple[Cues, list[bool]]]) -> None:
    cues, right = zip(*observed, strict=True)
    for title, names in (("WEIGHTS", WEIGHTS), ("PLAIN_WEIGHTS", PLAIN_WEIGHTS)):
        pooled = {name: np.concatenate([each[name] for each in cues]) for name in names}
        print(f"{title} = {fit(pooled, np.concatenate(right))}")


def main() -> None:
    examples, segmenter = load_set(data_folder(__doc__) / "emodb/train", "phones"), segnet.load(weights="open")
    heard = distorted(examples, np.random.default_rng(0))
    print_weights(observe_all((*segmenter.curves(samples, SAMPLE_RATE), phones) for samples, phones in heard))


if __name__ == "__main__":
    main()
