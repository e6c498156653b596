"""TIMIT labels: `start end label`, in samples. The suffix says which tier a file holds."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from segnet.annotation import Annotation, Interval
from segnet.errors import SegnetError
from segnet.io.audio import audio_info
from segnet.io.files import warn
from segnet.io.formats.common import (
    Context,
    build_annotation,
    build_tier,
    one_line,
    parse_lines,
    parse_number,
    split_fields,
    with_pauses,
)
from segnet.io.recording import audio_beside
from segnet.io.text import read_text

TIERS = {".phn": "phones", ".wrd": "words", ".syl": "syllables"}

_SAMPLE_RATE = 16_000


def parse(text: str, context: Context) -> Annotation:
    name = TIERS[context.path.suffix.lower()]
    rows = list(parse_lines(text, _parse_line))
    rate = context.sample_rate or _sample_rate(rows, context)
    intervals = [Interval(row.start / rate, row.end / rate, row.label) for row in rows]
    tier = build_tier(name, unshared(intervals) if name == "words" else intervals)
    return build_annotation([tier], max((interval.end for interval in intervals), default=0.0))


def _parse_line(line: str) -> Interval:
    first, second, *label = split_fields(line, "start end label", 2, 3)
    start, end = parse_number(first), parse_number(second)
    if not (start.is_integer() and end.is_integer()):
        raise SegnetError("TIMIT times are whole numbers of samples; for times in seconds, name the file .lab")
    return Interval(start, end, "".join(label))


def _sample_rate(rows: list[Interval], context: Context) -> int:
    """Take the rate of the audio beside the file, unless the labels fit it at 16 kHz, as when it was resampled."""
    with suppress(SegnetError):  # the audio's faults are reported where it is read
        if (audio := audio_beside(context.path)) and (info := audio_info(audio)).sample_rate != _SAMPLE_RATE:
            # Words stop short of the end of the audio, but phones run up to it.
            for phones in (context.path.with_suffix(".phn"), context.path.with_suffix(".PHN")):
                rows = list(parse_lines(read_text(phones, "latin-1"), _parse_line)) if phones.is_file() else rows
            samples = max((row.end for row in rows), default=0) / info.duration
            overruns = samples > 1.05 * info.sample_rate and info.sample_rate < _SAMPLE_RATE
            return _SAMPLE_RATE if overruns or 0.9 < samples / _SAMPLE_RATE < 1.05 else info.sample_rate
    return _SAMPLE_RATE


def unshared(words: list[Interval]) -> list[Interval]:
    """TIMIT puts a phone that two words share into both. Give it to the second, unless it is all of the first."""
    words = sorted(words, key=lambda word: (word.start, word.end))
    for index in range(1, len(words)):
        first, second = words[index - 1], words[index]
        if first.start < first.end and second.start < min(first.end, second.end):
            edge = second.start if second.start > first.start else first.end
            edge = edge if edge < second.end else (first.start + second.end) / 2
            words[index - 1 : index + 1] = replace(first, end=edge), replace(second, start=edge)
    return words


def render(annotation: Annotation, context: Context) -> Iterator[str]:
    rate = context.sample_rate or _SAMPLE_RATE
    if context.audio and not context.sample_rate and audio_info(context.audio).sample_rate != rate:
        warn("TIMIT labels are written in samples at 16 kHz; for another rate, use `segnet convert` with sample_rate=")
    is_phones = TIERS.get(context.path.suffix.lower(), "phones") == "phones"
    for interval in with_pauses(annotation) if is_phones else annotation.interval_tiers[0]:
        start, end = round(interval.start * rate), round(interval.end * rate)
        pause = "h#" if interval.start == 0 or interval.end == annotation.duration else "pau"
        if end > start:
            yield f"{start} {end} {one_line(interval.label) or pause}\n"
