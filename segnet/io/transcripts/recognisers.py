"""The JSON of speech recognisers: Whisper and its relatives, and any other lists of times and text."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from segnet.errors import SegnetError
from segnet.io.transcripts.account import OTHER_LIST, Account
from segnet.io.transcripts.cues import Cue, in_seconds, parse_time
from segnet.text.words import UNSPACED

Item = dict[str, Any]

_LISTS = ("segments", "utterances", "transcription", "chunks", "audio_segments", "sentences", "events")  # best first
_WORD_LISTS = ("words", "items", "tokens", "result", "results", "elements")
_TEXT = ("text", "transcript", "sentence", "utterance", "punctuated_word", "word", "content", "value")
_START = ("start", "start_time", "startTime", "startOffset", "start_ms", "begin", "from", "offset", "tStartMs", "ts")
_END = ("end", "end_time", "endTime", "endOffset", "end_ms", "stop", "to", "end_ts")
_DURATION = ("duration", "dur", "dDurationMs")
_SPEAKER = ("speaker", "speaker_label", "speaker_id", "speaker_name", "speakerTag", "speakerLabel")
_CHANNEL = ("channel", "channel_label", "channelTag")
_AUDIO = ("audio_filepath", "file_name", "recording_id")
_OPENING = re.compile(
    r"""[\s\[]*+\{\s*+(?:["'][^"'\n]*+["']\s*:|\}\s*+\]?\s*$)|\s*+\[\s*+(?:\[\s*[\d"]|"[^"]*+"\s*,|\]\s*$)"""
)


class _List(NamedTuple):
    """Items of text, the `keys` that lead to them, and the speaker or channel that an object around them names.

    One that is not `timed` is a single object with a text, such as a whole result.
    """

    keys: tuple[str, ...]
    items: list[Item]
    owner: str | None
    timed: bool = True

    @property
    def name(self) -> str:
        return self.keys[-1] if self.keys else _LISTS[0]


def recognises(text: str) -> bool:
    return _OPENING.match(text) is not None


def load(text: str) -> Any:
    """Read JSON. Several documents in a row, as in JSON lines, become a list."""
    decoder = json.JSONDecoder()
    documents: list[Any] = []
    position = len(text) - len(text.lstrip())
    try:
        while position < len(text) or not documents:
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
            while text[position : position + 1].isspace():
                position += 1
    except (ValueError, RecursionError) as error:
        raise SegnetError(f"starts as JSON but is not valid ({error}); export it again") from error
    return documents[0] if len(documents) == 1 else documents


def parse(text: str, account: Account) -> list[Cue]:
    data = load(text)
    lists = list(_lists(data))
    if any(each.timed for each in lists):
        return _of_lists(lists, account)
    whole = _first(data, _TEXT[:2]) if isinstance(data, dict) else None
    if isinstance(whole, str):
        return [Cue(line) for line in whole.split("\n")]
    raise SegnetError(
        "is JSON with no list of segments that have a start, an end and a text; export it as Whisper's JSON or as SRT"
    )


def _of_lists(lists: Sequence[_List], account: Account) -> list[Cue]:
    """Join the best list with those that have other speech. The rest tell the same speech again."""
    timed = [each for each in lists if each.timed]
    best = min(timed, key=lambda each: _LISTS.index(each.name) if each.name in _LISTS else len(_LISTS))
    alike = [each for each in timed if _are_of_a_kind(each, best)]
    if len({str(_first(item, _AUDIO)) for each in alike for item in each.items}) > 1:
        raise SegnetError("lists the text of several recordings, and none has this one's name; check the names")
    spans = [_whole_span(each) for each in alike]
    covered = min(start for start, _ in spans), max(end for _, end in spans)

    are_named_apart = len({each.keys for each in alike}) > 1
    cues: dict[tuple, Cue] = {}
    others = []
    for number, each in enumerate(lists):
        if not (_are_of_a_kind(each, best) or _goes_on_from(each, best, covered)):
            others.append(each)
            continue
        owner = each.owner or (_own_key(each, alike) if are_named_apart and _are_of_a_kind(each, best) else None)
        seen: Counter[tuple] = Counter()
        for cue in _cues(each.items, owner):
            identity = cue.start, cue.end, cue.text, each.owner if each.timed else number
            seen[identity] += 1
            cues[*identity, seen[identity]] = cue  # Google gives all the words again at the end, with their speakers

    _account_for(others, list(cues.values()), account)
    return in_seconds(list(cues.values()))


def _account_for(others: Sequence[_List], cues: Sequence[Cue], account: Account) -> None:
    """Set aside the words of other lists that no cue has. A script with no spaces may be cut into words otherwise."""
    taken = " ".join(cue.text for cue in cues).lower()
    known, letters = set(re.findall(r"\w+", taken)), set(taken)
    for each in others:
        words = re.findall(r"\w+", " ".join(joined.text for joined in _pieces_joined(each.items)).lower())
        new = (word for word in words if word not in known and not (UNSPACED.match(word) and letters >= set(word)))
        account.set_aside(OTHER_LIST, " ".join(new))


def _goes_on_from(one: _List, best: _List, covered: tuple[float, float]) -> bool:
    """Say whether this is more of the same speech: a result that lacks its list, or a list at other times."""
    if not one.timed:
        depth = len(one.keys)
        is_around_such_a_list = depth < len(best.keys) and one.keys == best.keys[:depth]
        return is_around_such_a_list and not _has_list(one.items[0], best.keys[depth:])
    if one.name != best.name:
        return False
    start, end = _whole_span(one)
    return end <= covered[0] or start >= covered[1]


def _has_list(value: Any, keys: tuple[str, ...]) -> bool:
    """Say whether `keys` lead from a value to a list with any text."""
    if isinstance(value, list):
        return any(_has_list(child, keys) for child in value)
    if not isinstance(value, dict):
        return False
    return _has_list(value.get(keys[0]), keys[1:]) if keys else _is_timed_text(value)


def _whole_span(one: _List) -> tuple[float, float]:
    times = [time for item in one.items if _is_timed_text(item) for time in _span(item) if time is not None]
    return min(times), max(times)


def _are_of_a_kind(one: _List, other: _List) -> bool:
    """Lists under other keys are of a kind if those keys are the names of speakers or channels."""
    if not one.timed:
        return False
    differing = {key for pair in zip(one.keys, other.keys, strict=False) if pair[0] != pair[1] for key in pair}
    return len(one.keys) == len(other.keys) and len(differing) <= 2 and differing.isdisjoint(_LISTS + _WORD_LISTS)


def _own_key(one: _List, among: Sequence[_List]) -> str:
    return next((key for place, key in enumerate(one.keys) if any(each.keys[place] != key for each in among)), "")


def _lists(data: Any) -> Iterator[_List]:
    """Yield all text in the order of the file. Of a recogniser's alternatives, the first is read."""
    pending: list[tuple[tuple[str, ...], Any, str | None]] = [((), data, None)]
    while pending:
        keys, value, owner = pending.pop()
        if isinstance(value, dict):
            named = _first(value, (*_SPEAKER, *_CHANNEL, "name") if keys[-1:] == ("speakers",) else _SPEAKER + _CHANNEL)
            owner = str(named) if isinstance(named, str | int) else owner
            if isinstance(_first(value, _TEXT[:4]), str):
                yield _List(keys, [value], owner, timed=False)
            pending += [((*keys, key), child, owner) for key, child in reversed(value.items())]
        elif isinstance(value, list):
            children = value[:1] if keys[-1:] == ("alternatives",) else value
            items = [child for child in children if isinstance(child, dict)]
            if any(map(_is_timed_text, items)):
                yield _List(keys, items, owner)
            elif keys[-1:] == ("channels",):
                pending += [(keys, child, f"channel {n}") for n, child in reversed(list(enumerate(children)))]
            else:
                pending += [(keys, child, owner) for child in reversed(children)]


def _first(item: Item, keys: tuple[str, ...]) -> Any:
    return next((item[key] for key in keys if item.get(key) is not None), None)


def _best_guess(item: Item) -> Item:
    """Amazon and Speechmatics put a word's text and speaker in a list of alternatives."""
    alternatives = item.get("alternatives")
    has_one = isinstance(alternatives, list) and alternatives and isinstance(alternatives[0], dict)
    return alternatives[0] | item if has_one else item  # type: ignore[index]


def _text(item: Item) -> str:
    if isinstance(item.get("segs"), list):  # YouTube
        return "".join(str(part.get("utf8", "")) for part in item["segs"] if isinstance(part, dict))
    text = _first(_best_guess(item), _TEXT)
    return str(text) if type(text) in (str, int, float) else ""  # some tools write the word "42" as a number


def _times(item: Item) -> tuple[Any, Any]:
    span = _first(item, ("timestamp", "timestamps"))
    if isinstance(span, list) and len(span) == 2:  # Transformers
        return span[0], span[1]
    source = span if isinstance(span, dict) else item  # whisper.cpp
    return _first(source, _START), _first(source, _END)


def _is_timed_text(item: Item) -> bool:
    return bool(_text(item)) and _times(item)[0] is not None


def _cues(items: Sequence[Item], owner: str | None) -> list[Cue]:
    cues = []
    for text, first, last in _pieces_joined(items):
        start, end = _span(first)[0], _span(last)[1]
        speaker = _first(_best_guess(first), _SPEAKER)
        cues.append(Cue(text, start, end, owner if speaker is None else str(speaker)))
    return cues


class _Joined(NamedTuple):
    text: str
    first: Item
    last: Item


def _pieces_joined(items: Sequence[Item]) -> list[_Joined]:
    """Join punctuation to the word before. Where most items are a space and a word, join those with no space too."""
    texts = [_text(item) for item in items]
    spaced_words = sum(text.startswith(" ") and len(text.split()) == 1 for text in texts)
    phrases = sum(len(text.split()) > 1 for text in texts)
    are_pieces = spaced_words > len(texts) / 4 and phrases <= len(texts) / 10

    joined: list[_Joined] = []
    follows_space = True
    for item, text in zip(items, texts, strict=True):
        is_punctuation = item.get("type") in ("punctuation", "punct") and bool(text.strip())
        continues = are_pieces and not follows_space and not text.startswith((" ", "["))
        if joined and text and (is_punctuation or continues):
            last = joined[-1].last if is_punctuation else item
            joined[-1] = _Joined(joined[-1].text + text.strip(), joined[-1].first, last)
        elif text.strip():
            joined.append(_Joined(text.strip(), item, item))
        follows_space = text.endswith((" ", "]")) if text else follows_space
    return joined


def _span(item: Item) -> tuple[float | None, float | None]:
    values = (*_times(item), _first(item, _DURATION))
    start, end, duration = (None if value is None else _seconds(value) for value in values)
    if end is None and start is not None and duration is not None:
        end = start + duration
    return start, end


def _seconds(value: Any) -> float:
    if isinstance(value, dict) and value.keys() <= {"seconds", "nanos"}:  # Google's client libraries
        return parse_time(str(value.get("seconds", 0))) + parse_time(str(value.get("nanos", 0))) / 1e9
    return parse_time(str(value))
