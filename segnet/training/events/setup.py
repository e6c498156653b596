"""Choosing a network's settings from the marked events."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from segnet import io
from segnet.annotation import Interval, Seconds
from segnet.annotation.events import inside
from segnet.errors import SegnetError, suggest
from segnet.inference.segmenter import load
from segnet.io.files import warn
from segnet.models.events import INPUTS, SPEECH_INPUTS, SPEECH_RATE, Specification, Target
from segnet.models.weights import load_weights
from segnet.reporting import listed, log
from segnet.training.events.examples import Marks, Stretch

RATES = (8000, 16_000, 24_000, 32_000, 48_000)
TOLERANCES: Mapping[Seconds, Seconds] = {0.001: 0.005, 0.0025: 0.01, 0.005: 0.02, 0.01: 0.05}
"""The frame shifts to choose among, each with the tolerance that goes with it."""
FRAMES_IN_SHORT_EVENT = 6
FAINT = 1e-4
"""Frequencies at which the events have less than this share of their greatest power are not heard."""
FEW_EXAMPLES = 5
SAMPLE = 24
"""The stretches that are listened to."""
HIDDEN_FROM = "open"


def specify(marks: Marks, stretches: Sequence[Stretch], keys: Mapping[str, Any]) -> Specification:
    """Choose what `keys` leave open, and say what was chosen."""
    events = [[event for each in stretches for event in each.own(tier)] for tier in range(len(marks.tiers))]
    for name, own in zip(marks.tiers, events, strict=True):
        _check_examples(name, own, marks.within)
    are_points = marks.are_points([each.utterance for each in stretches])
    step = keys["frame_shift"] or min(map(_frame_shift, events, are_points))
    targets = [_target(marks, stretches, tier, are_points[tier], step, keys) for tier in range(len(marks.tiers))]

    marked = [each for each in stretches if any(each.events)]
    sample = marked[:: 1 + len(marked) // SAMPLE]
    inputs = _inputs(keys["inputs"], sample, step, keys["sample_rate"])
    rate, band = _rate_and_band(sample, inputs, keys["sample_rate"], keys["bandwidth"])
    hop = max(round(step * rate), 1)
    usual = max(float(np.quantile([event.duration for event in own], 0.9)) for own in events)
    reach = keys["receptive_field"] or min(max(1.5 * usual, (15 if "hidden" in inputs else 50) * step), 4.0)
    short, long = (
        2 ** round(np.log2(rate * width)) for width in (max(2 * step, 0.004), 0.016 if step < 0.004 else 0.032)
    )
    hidden = {key: value for key, value in load_weights(HIDDEN_FROM).config["network"].items() if key != "aligner"}
    specification = Specification(
        targets,
        rate,
        hop,
        widths=(short, max(long, 2 * short)),
        band=band,
        inputs=inputs,
        channels=keys["channels"],
        dilations=_dilations(reach * rate / hop),
        within=marks.within,
        within_labels=marks.within_labels,
        hidden=hidden if "hidden" in inputs else {},
        encoder=dict(keys["encoder"]) if "encoder" in inputs else {},
    )
    _tell(specification, events)
    return specification


def _check_examples(name: str, events: Sequence[Interval], within: str | None) -> None:
    if len(events) < 2:
        where = f" within '{within}'" if within else ""
        raise SegnetError(f"tier={name}: {len(events)} marked events{where} are too few to learn from; mark about 20")
    rare = [f"'{label}' ({n})" for label, n in Counter(each.label for each in events).items() if n < FEW_EXAMPLES]
    if rare:
        warn(f"tier={name}: too few examples of {listed(rare)}; mark at least {FEW_EXAMPLES} of each label")


def _frame_shift(events: Sequence[Interval], are_points: bool) -> Seconds:
    """A short event, or a short distance between points, must last several frames."""
    lengths = _distances(events) if are_points else [event.duration for event in events]
    short = float(np.quantile(lengths, 0.1))
    longest = 0.005 if are_points or short < 0.15 else 0.01
    fitting = [step for step in TOLERANCES if step <= min(short / FRAMES_IN_SHORT_EVENT, longest)]
    return max(fitting, default=min(TOLERANCES))


def _distances(points: Sequence[Interval]) -> list[Seconds]:
    return [after.start - before.start for before, after in pairwise(points) if after.start > before.start] or [0.1]


def _target(
    marks: Marks, stretches: Sequence[Stretch], tier: int, is_points: bool, step: Seconds, keys: Mapping[str, Any]
) -> Target:
    by_stretch = [each.own(tier) for each in stretches]
    events = [event for own in by_stretch for event in own]
    pairs = [pair for own in by_stretch for pair in pairwise(own)]
    distances = [after.start - before.start for before, after in pairs] or [0.1]
    lengths = distances if is_points else [event.duration for event in events]
    usual_tolerance = TOLERANCES[min(TOLERANCES, key=lambda each: abs(each - step))]
    return Target(
        name=marks.tiers[tier],
        labels=sorted({event.label for event in events}),
        is_points=is_points,
        shortest=keys["shortest"] or min(0.6 * float(np.quantile(lengths, 0.02)), 0.1 if is_points else 1.0),
        longest=max(event.duration for event in events),
        may_touch=any(after.start - before.end < 2 * step for before, after in pairs),
        one_per_window=bool(marks.within) and all(len(own) == 1 for own in by_stretch),
        tolerance=keys["tolerance"] or usual_tolerance,
    )


def _inputs(given: Sequence[str] | str | None, sample: Sequence[Stretch], step: Seconds, rate: int | None) -> list[str]:
    """The default network's hidden layer helps with speech, unless the events are finer than its frames."""
    if given is None:
        may_help = step >= 0.0025 and rate in (None, SPEECH_RATE) and _is_speech(sample)
        return ["mel", "hidden"] if may_help else ["mel"]
    inputs = [given] if isinstance(given, str) else list(given)
    for name in inputs or [""]:
        if name not in INPUTS:
            raise SegnetError(f"model.inputs: there is no '{name}'; {suggest(name, INPUTS)}")
    return inputs


def _is_speech(sample: Sequence[Stretch]) -> bool:
    """Say whether the default network hears vowels in a good part of the recordings around the marks."""
    segmenter = load(weights=HIDDEN_FROM, device="cpu")
    with_vowels = 0
    for stretch in sample:
        assert stretch.utterance.annotation is not None
        start, end = max(stretch.span.start - 1, 0), min(stretch.span.end + 1, stretch.utterance.annotation.duration)
        phones = segmenter(stretch.utterance.recording.part(start, end))["phones"]
        with_vowels += sum(phone.duration for phone in phones if phone.label == "vowel") > 0.05 * (end - start)
    return with_vowels > len(sample) / 2


def _rate_and_band(
    sample: Sequence[Stretch], inputs: Sequence[str], rate: int | None, high: float | None
) -> tuple[int, tuple[float, float]]:
    if set(inputs) & set(SPEECH_INPUTS):
        if rate not in (None, SPEECH_RATE):
            raise SegnetError(f"model.sample_rate={rate}: only model.inputs=[mel] works at another rate than 16000")
        rate = SPEECH_RATE
    native = min(io.audio_info(each.utterance.recording).sample_rate for each in sample)
    frequencies, powers = _spectrum(sample, min(native, RATES[-1]))
    heard = frequencies[powers >= FAINT * powers.max()]
    highest = high or max(1.25 * float(heard[-1]), 7600)
    needed = min(highest / 0.475, native)
    rate = rate or next((each for each in RATES if each >= needed - 1), RATES[-1])
    return rate, (min(max(0.7 * float(heard[0]), 60.0), 0.1 * rate), min(highest, 0.475 * min(rate, native)))


def _spectrum(sample: Sequence[Stretch], rate: int) -> tuple[np.ndarray, np.ndarray]:
    """Return frequencies, and the mean power at each in the middle of the events."""
    width = 512
    powers = np.full(width // 2 + 1, 1e-20)
    for stretch in sample:
        span = stretch.span
        samples = np.pad(io.read_audio(stretch.utterance.recording.part(span.start, span.end), rate), width)
        for event in inside((event for tier in stretch.events for event in tier), [span]):
            first = round(((event.start + event.end) / 2 - span.start) * rate) + width // 2
            frame = samples[first : first + width]
            powers += np.abs(np.fft.rfft((frame - frame.mean()) * np.hanning(len(frame)), width)) ** 2
    return np.fft.rfftfreq(width, 1 / rate), powers


def _dilations(reach: float) -> list[int]:
    """Double the dilation until it covers `reach` frames, and end with short ones, which sharpen the edges."""
    dilations = [1]
    while sum(dilations) < reach:
        dilations.append(2 * dilations[-1])
    return [*dilations, 2, 1]


def _tell(chosen: Specification, events: Sequence[Sequence[Interval]]) -> None:
    low, high = chosen.band
    log.info(
        f"sample rate {chosen.sample_rate} Hz, band {low:.0f} to {high:.0f} Hz, frame shift {1000 * chosen.step:g} ms, "
        f"receptive field {1000 * chosen.reach * chosen.step:.0f} ms to each side, inputs {', '.join(chosen.inputs)}"
    )
    for target, own in zip(chosen.targets, events, strict=True):
        kind = "points" if target.is_points else "intervals that may touch" if target.may_touch else "intervals"
        where = f", one in each interval of '{chosen.within}'" if target.one_per_window else ""
        least = f"at least {1000 * target.shortest:.0f} ms {'apart' if target.is_points else 'long'}"
        log.info(f"'{target.name}': {len(own)} {kind} ({listed(target.labels)}), {least}{where}")
