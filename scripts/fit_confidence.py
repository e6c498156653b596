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
from segnet import io
from segnet.align.cues import PLAIN_WEIGHTS, TOLERANCE, WEIGHTS, Cues, Values
from segnet.align.pieces import place
from segnet.align.slots import all_slots
from segnet.annotation import Interval, Seconds, Tier
from segnet.methods.base import Curves
from segnet.methods.tcn.alignment import gather_evidence
from segnet.phonetics import INVENTORIES, Manner, Transcript
from segnet.training.audio import SAMPLE_RATE, AudioStore
from segnet.training.augment import Augmentation, Samples
from segnet.training.lengthen import bend_pitch, change_tempo, lengthen
from segnet.training.noise import Noise

IPA = INVENTORIES["ipa"]
ROOMS = Augmentation(colour=0.5, reverberation=0.4, noise=0.6, snr=(5.0, 30.0), telephone=0.15)
CALLS = Augmentation(colour=0.5, hall=0.2, noise=0.8, snr=(0.0, 20.0), telephone=0.8, codec=0.3)
WRONG_TEXTS = 0.04
TOLERANCES = (0.03, TOLERANCE, 0.1)
SUSTAINED = (Manner.VOWEL, Manner.NASAL)


def distorted(examples: Sequence[Example], random: Generator) -> Iterator[tuple[Samples, Tier]]:
    """Yield each recording four times: at another speed, drawn out, cut down to a few phones, and as a fast call.

    The network has learned from these recordings, and makes too few errors on them as they are.
    """
    noise, labels = Noise((), AudioStore()), [label for example in examples for label in example.reference.labels]
    for example in examples:
        for change, channel in ((_at_another_speed, ROOMS), (_drawn_out, ROOMS), (_excerpt, ROOMS), (_hurried, CALLS)):
            samples, phones = change(io.read_audio(example.audio, SAMPLE_RATE), example.reference, random)
            yield channel.apply(samples, noise, random), _miswritten(phones, labels, random)


def _at_another_speed(samples: Samples, phones: Tier, random: Generator) -> tuple[Samples, Tier]:
    stretch = random.uniform(0.85, 1.35)
    moved = (Interval(phone.start * stretch, phone.end * stretch, phone.label) for phone in phones)
    return soxr.resample(samples, SAMPLE_RATE, SAMPLE_RATE * stretch), Tier("phones", moved)


def _hurried(samples: Samples, phones: Tier, random: Generator) -> tuple[Samples, Tier]:
    faster, origins = change_tempo(samples, random.uniform(1.0, 1.5))
    return faster, _moved(phones, origins)


def _moved(phones: Tier, origins: NDArray[np.integer]) -> Tier:
    """Move the phones into audio whose samples came from `origins`."""
    spans = np.array([(phone.start, phone.end) for phone in phones]) * SAMPLE_RATE
    times = (np.searchsorted(origins, spans) / SAMPLE_RATE).tolist()
    return Tier("phones", (Interval(a, b, phone.label) for (a, b), phone in zip(times, phones, strict=True) if a < b))


def _drawn_out(samples: Samples, phones: Tier, random: Generator) -> tuple[Samples, Tier]:
    spans = (np.array([(phone.start, phone.end) for phone in phones]) * SAMPLE_RATE).astype(np.int64)
    sustained = spans[[IPA[phone.label].manner in SUSTAINED for phone in phones]]
    extra = random.exponential(random.uniform(0.02, 0.15) * SAMPLE_RATE, len(sustained)).astype(np.int64)
    samples, origins = lengthen(samples, sustained, extra)
    samples, bent = bend_pitch(samples, random)
    return samples, _moved(phones, origins[bent])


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


def observe(curves: Curves, duration: Seconds, reference: Tier) -> tuple[Cues, Values]:
    """Align the reference's labels. Return the cues and the error of each phone's start and end, in turn."""
    transcript = Transcript.from_phones(reference.labels, IPA)
    pieces: list[Cues] = []

    def keep(cues: Cues) -> tuple[Values, Values]:
        """Keep the cues, and give each edge its number for a margin, by which they are found again."""
        first = sum(len(each["constant"]) for each in pieces)
        pieces.append(cues)
        return cues["constant"], first + np.arange(len(cues["constant"]), dtype=np.float64)

    said = place(gather_evidence(curves, transcript), all_slots(transcript), duration, keep).said
    found = Tier("phones", (phone for each in said for phone in each.phones))
    numbers = np.array([phone.margins for phone in found], np.intp).ravel()
    cues = {name: np.concatenate([each[name] for each in pieces])[numbers] for name in pieces[0]}
    errors = [(a.start - b.start, a.end - b.end) for a, b in zip(reference, found, strict=True)]
    return cues, np.abs(errors).ravel()


def observe_all(heard: Iterable[tuple[Curves, Seconds, Tier]]) -> Iterator[tuple[Cues, Values]]:
    """Observe each recording. Observe some again with their labels shuffled, which makes every edge wrong."""
    random = np.random.default_rng(0)
    for curves, duration, phones in heard:
        yield observe(curves, duration, phones)
        if random.random() < WRONG_TEXTS:
            shuffled = zip(phones, random.permutation(phones.labels).tolist(), strict=True)
            wrong = Tier("phones", (replace(phone, label=label) for phone, label in shuffled))
            cues, errors = observe(curves, duration, wrong)
            yield cues, np.full(len(errors), np.inf)


def fit(cues: Cues, right: NDArray[np.bool_]) -> dict[str, float]:
    """Fit a logistic regression by Newton's method, with a standard normal prior on each weight."""
    rows, weights = np.array(list(cues.values())), np.zeros(len(cues))
    for _ in range(20):
        chances = expit(weights @ rows)
        curvature = (rows * chances * (1 - chances)) @ rows.T + np.eye(len(rows))
        weights += np.linalg.solve(curvature, rows @ (right - chances) - weights)
    return dict(zip(cues, weights.round(3).tolist(), strict=True))


def fit_errors(observed: Sequence[tuple[Cues, Values]], names: Iterable[str]) -> dict[str, float]:
    """Fit the weights of the cues with these `names` to whether each edge is within each of `TOLERANCES`."""
    errors = np.concatenate([errors for _, errors in observed])
    pooled = {name: np.concatenate([cues[name] for cues, _ in observed]) for name in observed[0][0]}
    repeated = {name: np.tile(values, len(TOLERANCES)) for name, values in pooled.items()}
    tolerances = np.repeat(TOLERANCES, len(errors))
    repeated["log tolerance"] = np.log(tolerances / TOLERANCE)
    return fit({name: repeated[name] for name in names}, np.tile(errors, len(TOLERANCES)) <= tolerances)


def main() -> None:
    examples, segmenter = load_set(data_folder(__doc__) / "emodb/train", "phones"), segnet.load(weights="open")
    heard = distorted(examples, np.random.default_rng(0))
    observed = list(observe_all((*segmenter.curves(samples, SAMPLE_RATE), phones) for samples, phones in heard))
    print(f"WEIGHTS = {fit_errors(observed, WEIGHTS)}")
    print(f"PLAIN_WEIGHTS = {fit_errors(observed, PLAIN_WEIGHTS)}")


if __name__ == "__main__":
    main()
