"""The objects in a recogniser's JSON: which of their fields hold the text, the times and the speaker."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from segnet.io.transcripts.cues import parse_time

Item = dict[str, Any]

WHOLE_TEXT = ("text", "transcript", "sentence", "utterance")
SPEAKER = ("speaker", "speaker_label", "speaker_id", "speaker_name", "speaker_tag")
CHANNEL = ("channel", "channel_label", "channel_tag")
AUDIO = ("audio_filepath", "file_name", "recording_id")
ALTERNATIVES = ("alternatives", "n_best")

_TEXT = (*WHOLE_TEXT, "punctuated_word", "word", "content", "value", "display", "body", "words", "lines")
_START = (
    "start", "start_time", "start_offset", "start_ms", "begin", "from", "offset", "t_start_ms", "ts",
    "offset_milliseconds",
)  # fmt: skip
_END = ("end", "end_time", "end_offset", "end_ms", "stop", "to", "end_ts")
_DURATION = ("duration", "dur", "d_duration_ms", "duration_milliseconds")
_SPAN = ("timestamp", "timestamps")
_KNOWN = (*_TEXT, *_START, *_END, *_DURATION, *_SPAN, *SPEAKER, *CHANNEL, *AUDIO, *ALTERNATIVES)
_USUAL_SPELLINGS = {key.replace("_", ""): key for key in _KNOWN}
_ISO_DURATION = re.compile(r"PT(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:([\d.]{1,20})S)?")


def with_usual_keys(item: Item) -> Item:
    """Spell the keys that have a meaning in one way: `startTime` and `StartTime` become `start_time`."""
    usual = {key: _USUAL_SPELLINGS.get(key.lower().replace("_", ""), key) for key in item}
    return {key if usual[key] in item else usual[key]: value for key, value in item.items()}


def with_one_clock(items: Sequence[Item]) -> list[Item]:
    """Keep one key for a list's starts and one for its ends. Gentle's `startOffset` counts letters, not seconds."""
    present = {key for item in items for key, value in item.items() if value is not None}
    lesser = {key for keys in (_START, _END) for key in [each for each in keys if each in present][1:]}
    return [_without(item, lesser) for item in items] if lesser else list(items)


def _without(item: Item, keys: set[str]) -> Item:
    return {key: value for key, value in item.items() if key not in keys}


def first_of(item: Item, keys: tuple[str, ...]) -> Any:
    return next((item[key] for key in keys if item.get(key) is not None), None)


def _best_guess(item: Item) -> Item:
    """Amazon, Azure and Speechmatics put the text and the speaker in a list of alternatives."""
    alternatives = first_of(item, ALTERNATIVES)
    has_one = isinstance(alternatives, list) and alternatives and isinstance(alternatives[0], dict)
    return alternatives[0] | item if has_one else item


def text_of(item: Item) -> str:
    if isinstance(item.get("segs"), list):  # YouTube
        return "".join(str(part.get("utf8", "")) for part in item["segs"] if isinstance(part, dict))
    text = first_of(_best_guess(item), _TEXT)
    if isinstance(text, list) and all(isinstance(line, str) for line in text):
        return " ".join(text)
    if type(text) not in (str, int, float):  # some tools write the word "42" as a number
        return ""
    return str(text).replace("▁", " ")  # SentencePiece's sign for a space


def other_phrases(item: Item) -> Iterator[str]:
    """Yield the fields that may be text and not a name or a code, such as a translation."""
    own_text = first_of(item, _TEXT)
    for key, value in item.items():
        is_phrase = isinstance(value, str) and (" " in value.strip() or not value.isascii())
        if is_phrase and value != own_text and key not in SPEAKER + CHANNEL + AUDIO:
            yield value


def speaker_of(item: Item) -> str | None:
    speaker = first_of(_best_guess(item), SPEAKER)
    return None if speaker is None else str(speaker)


def is_timed_text(item: Item) -> bool:
    return bool(text_of(item)) and _times(item)[0] is not None


def span_of(item: Item) -> tuple[float | None, float | None]:
    values = (*_times(item), first_of(item, _DURATION))
    start, end, duration = (None if value is None else _seconds(value) for value in values)
    if end is None and start is not None and duration is not None:
        end = start + duration
    return start, end


def _times(item: Item) -> tuple[Any, Any]:
    span = first_of(item, _SPAN)
    if isinstance(span, list) and len(span) == 2 and not isinstance(span[0], list):  # Transformers
        return span[0], span[1]
    source = span if isinstance(span, dict) else item  # whisper.cpp
    return first_of(source, _START), first_of(source, _END)


def _seconds(value: Any) -> float:
    if isinstance(value, dict) and value.keys() <= {"seconds", "nanos"}:  # Google's client libraries
        return parse_time(str(value.get("seconds", 0))) + parse_time(str(value.get("nanos", 0))) / 1e9
    if iso := _ISO_DURATION.fullmatch(str(value)):  # Azure
        hours, minutes, seconds = map(parse_time, iso.groups("0"))
        return 3600 * hours + 60 * minutes + seconds
    return parse_time(str(value))
