"""The JSON of speech recognisers: Whisper and its relatives, and any other list of times and text."""

import json
import re
from collections import deque
from collections.abc import Iterator
from typing import Any

from segnet.errors import SegnetError
from segnet.io.transcripts.cues import Cue, in_seconds, parse_time

_LISTS = ("segments", "utterances", "transcription", "chunks", "audio_segments", "sentences", "events")  # best first
_TEXT = ("text", "transcript", "sentence", "utterance", "punctuated_word", "word", "content")
_START = ("start", "start_time", "startTime", "start_ms", "begin", "from", "offset", "tStartMs")
_END = ("end", "end_time", "endTime", "end_ms", "stop", "to")
_DURATION = ("duration", "dur", "dDurationMs")
_SPEAKER = ("speaker", "speaker_label", "speaker_id", "speaker_name")
_AUDIO = ("audio_filepath", "file_name", "recording_id")


def recognises(text: str) -> bool:
    return (
        re.match(
            r"""\s*(?:\[\s*)*\{\s*(?:["'][^"'\n]*["']\s*:|\}\s*\]?\s*$)|\s*\[\s*(?:\[\s*[\d"]|"[^"]*"\s*,|\]\s*$)""",
            text,
        )
        is not None
    )


def load(text: str) -> Any:
    """Read JSON, or JSON lines as a list."""
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.split("\n") if line.strip()]
    except (ValueError, RecursionError) as error:
        raise SegnetError(f"starts as JSON but is not valid ({error}); export it again") from error


def parse(text: str) -> list[Cue]:
    data = load(text)
    timed = [(name, items) for name, items in _lists(data) if any(map(_is_timed_text, items))]
    if timed:
        _, items = min(timed, key=lambda found: _LISTS.index(found[0]) if found[0] in _LISTS else len(_LISTS))
        if len({str(_first(item, _AUDIO)) for item in items}) > 1:
            raise SegnetError("lists the text of several recordings, and none has this one's name; check the names")
        return in_seconds([_cue(item, words) for item in items if (words := _text(item)).strip()])
    if isinstance(data, dict) and isinstance(whole := _first(data, _TEXT[:2]), str):
        return [Cue(line) for line in whole.split("\n")]
    raise SegnetError(
        "is JSON with no list of segments that have a start, an end and a text; export it as Whisper's JSON or as SRT"
    )


def _lists(data: Any) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """Yield each list of objects with its key, the outer ones first."""
    queue = deque([("segments", data)])
    while queue:
        name, value = queue.popleft()
        if isinstance(value, dict):
            queue += value.items()
        elif isinstance(value, list) and (items := [item for item in value if isinstance(item, dict)]):
            yield name, items
            if not any(map(_is_timed_text, items)):
                queue += (("", item) for item in items)


def _first(item: dict[str, Any], keys: tuple[str, ...]) -> Any:
    return next((item[key] for key in keys if item.get(key) is not None), None)


def _text(item: dict[str, Any]) -> str:
    if isinstance(item.get("segs"), list):  # YouTube
        return "".join(str(part.get("utf8", "")) for part in item["segs"] if isinstance(part, dict))
    text = _first(item, _TEXT)
    return text if isinstance(text, str) else ""


def _times(item: dict[str, Any]) -> tuple[Any, Any]:
    span = _first(item, ("timestamp", "timestamps"))
    if isinstance(span, list) and len(span) == 2:  # Transformers
        return span[0], span[1]
    source = span if isinstance(span, dict) else item  # whisper.cpp
    return _first(source, _START), _first(source, _END)


def _is_timed_text(item: dict[str, Any]) -> bool:
    return bool(_text(item)) and _times(item)[0] is not None


def _cue(item: dict[str, Any], text: str) -> Cue:
    values = (*_times(item), _first(item, _DURATION))
    start, end, duration = (None if value is None else parse_time(str(value)) for value in values)
    if end is None and start is not None and duration is not None:
        end = start + duration
    speaker = _first(item, _SPEAKER)
    return Cue(text.strip(), start, end, None if speaker is None else str(speaker))
