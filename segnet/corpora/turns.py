"""Cutting a long recording into clips to train on, by the lines of its timed transcript."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from segnet import io
from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.io.levels import RATE, STEP, find_channels, levels_of
from segnet.phonetics.transcript import Line, Transcript

SLACK: Seconds = 0.5
"""How far the given times may be off."""

_ENOUGH: Seconds = 8.0
_QUIET_FRAMES = 8


def clips_of(recording: io.Recording, transcript: Transcript) -> Iterator[tuple[io.Recording, Transcript]]:
    """Yield clips of one speaker each, with their text. A line during which another talks on its channel is left out.

    Each cut is made at the quietest place near the given time.
    """
    info = io.audio_info(recording)
    if (last := max(line.start or 0.0 for line in transcript.lines)) > info.duration + SLACK:
        raise SegnetError(
            f"{recording.path}: its transcript goes on at {last:g} s, after the audio's end; check that they are a pair"
        )
    numbers = range(info.channels) if recording.channel is None and info.channels > 1 else [None]
    levels = levels_of(io.stream_audio(recording, RATE, number) for number in numbers)
    channels = find_channels(levels, transcript.lines) if len(numbers) > 1 else {}
    count = 0
    for channel in dict.fromkeys(channels.get(line.speaker) for line in transcript.lines):
        lines = [line for line in transcript.lines if channel in (None, channels.get(line.speaker, channel))]
        level = levels.max(axis=0) if channel is None else levels[channel]
        for group, start, end in _spans(_groups(lines), level):
            text = [replace(line, start=None, end=None) for line in group]
            words = Transcript.from_lines(text, transcript.inventory).words
            if words and channels.get(group[0].speaker) == channel and start < (end := min(end, info.duration)):
                count += 1
                clip = replace(recording.part(start, end), key=f"{recording.key}/{count:04}", speaker=group[0].speaker)
                unknown = tuple(word.text for word in words if word.text in transcript.unknown_words)
                yield (
                    clip if channel is None else replace(clip, channel=channel),
                    replace(transcript, words=words, lines=tuple(text), unknown_words=tuple(dict.fromkeys(unknown))),
                )


def _groups(lines: Sequence[Line]) -> list[list[Line]]:
    """Join lines that overlap, and one speaker's lines that follow closely until there are enough."""
    groups: list[list[Line]] = []
    for line in lines:
        group = groups[-1] if groups else []
        gap = (line.start or 0.0) - _end(group) if group else np.inf
        is_short = bool(group) and _end(group) - (group[0].start or 0.0) < _ENOUGH
        is_same = all(each.speaker == line.speaker for each in group)
        if gap < -(SLACK if is_same else SLACK / 2) or (is_same and is_short and gap < 2 * SLACK):
            group.append(line)
        else:
            groups.append([line])
    return groups


def _spans(groups: list[list[Line]], level: np.ndarray) -> Iterator[tuple[list[Line], Seconds, Seconds]]:
    smooth = np.convolve(np.pad(level, _QUIET_FRAMES // 2, "edge"), np.ones(_QUIET_FRAMES) / _QUIET_FRAMES, "valid")

    def quietest(start: Seconds, end: Seconds) -> Seconds:
        first = min(max(round(start / STEP), 0), len(smooth) - 1)
        return STEP * (first + int(np.argmin(smooth[first : max(round(end / STEP), first) + 1])))

    shared = None
    for number, group in enumerate(groups):
        given, end = group[0].start or 0.0, _end(group)
        start = quietest(given - 1.5 * SLACK, given) if shared is None else shared
        following = (groups[number + 1][0].start or 0.0) if number + 1 < len(groups) else np.inf
        shared = quietest(end - SLACK, following + SLACK) if following - end < 2 * SLACK else None
        if len({line.speaker for line in group}) == 1:
            yield group, start, quietest(end, end + 1.5 * SLACK) if shared is None else shared


def _end(group: Sequence[Line]) -> Seconds:
    return max(line.end or 0.0 for line in group)
