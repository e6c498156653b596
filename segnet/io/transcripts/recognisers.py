"""The JSON of speech recognisers: Whisper and its relatives, and any other lists of times and text."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from segnet.errors import SegnetError
from segnet.io.transcripts.account import OTHER_COLUMN, OTHER_LIST, Account
from segnet.io.transcripts.cues import Cue, in_seconds
from segnet.io.transcripts.json_items import (
    ALTERNATIVES,
    AUDIO,
    CHANNEL,
    SPEAKER,
    WHOLE_TEXT,
    Item,
    first_of,
    is_timed_text,
    other_phrases,
    span_of,
    speaker_of,
    text_of,
    with_one_clock,
    with_usual_keys,
)
from segnet.text.words import UNSPACED

_LISTS = ("segments", "utterances", "transcription", "chunks", "audio_segments", "sentences", "events")  # best first
_WORD_LISTS = ("words", "items", "tokens", "result", "results", "elements")
_UNTIMED_RESULTS = (*ALTERNATIVES, "transcripts")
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


def load(text: str, change_object: Callable[[Item], Item] | None = None) -> Any:
    """Read JSON. Several documents in a row, as in JSON lines, become a list."""
    decoder = json.JSONDecoder(object_hook=change_object)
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
    data = load(text, with_usual_keys)
    lists = list(_lists(data))
    if any(each.timed for each in lists):
        return _of_lists(lists, account)
    whole = first_of(data, WHOLE_TEXT[:2]) if isinstance(data, dict) else None
    if isinstance(whole, str):
        return [Cue(line) for line in whole.split("\n")]
    if results := [each for each in lists if each.name in _UNTIMED_RESULTS]:
        cues = [cue for each in results for cue in _cues(each.items, each.owner)]
        _account_for(results, [each for each in lists if each.name not in _UNTIMED_RESULTS], cues, account)
        return cues
    raise SegnetError(
        "is JSON with no list of segments that have a start, an end and a text; export it as Whisper's JSON or as SRT"
    )


def _of_lists(lists: Sequence[_List], account: Account) -> list[Cue]:
    """Join the best list with those that have other speech. The rest tell the same speech again."""
    timed = [each for each in lists if each.timed]
    best = _best(timed)
    alike = [each for each in timed if _are_of_a_kind(each, best)]
    if len({str(first_of(item, AUDIO)) for each in alike for item in each.items}) > 1:
        raise SegnetError("lists the text of several recordings, and none has this one's name; check the names")
    spans = [_whole_span(each) for each in alike]
    covered = min(start for start, _ in spans), max(end for _, end in spans)

    are_named_apart = len({each.keys for each in alike}) > 1
    cues: dict[tuple, Cue] = {}
    used, others = [], []
    for number, each in enumerate(lists):
        if not (_are_of_a_kind(each, best) or _goes_on_from(each, best, covered)):
            others.append(each)
            continue
        used.append(each)
        owner = each.owner or (_own_key(each, alike) if are_named_apart and _are_of_a_kind(each, best) else None)
        seen: Counter[tuple] = Counter()
        for cue in _cues(each.items, owner):
            identity = cue.start, cue.end, cue.text, each.owner if each.timed else number
            seen[identity] += 1
            cues[*identity, seen[identity]] = cue  # Google gives all the words again at the end, with their speakers

    _account_for(used, others, list(cues.values()), account)
    return in_seconds(list(cues.values()))


def _best(timed: Sequence[_List]) -> _List:
    """Choose the list with the most telling name. If none has one, the first that holds much of the text."""
    telling = [each for each in timed if each.name in _LISTS]
    if telling:
        return min(telling, key=lambda each: _LISTS.index(each.name))
    letters: Counter[str] = Counter()
    for each in timed:
        letters[each.name] += sum(len(text_of(item)) for item in each.items)
    least = max(letters.values()) / 3  # less is an extract, such as the names that were found in the text
    return next(each for each in timed if letters[each.name] >= least)


def _account_for(used: Sequence[_List], others: Sequence[_List], cues: Sequence[Cue], account: Account) -> None:
    """Set aside the words that no cue has. A script with no spaces may be cut into words otherwise."""
    taken = " ".join(cue.text for cue in cues).lower()
    known, letters = set(re.findall(r"\w+", taken)), set(taken)

    def set_aside(reason: str, text: str) -> None:
        words = re.findall(r"\w+", text.lower())
        new = (word for word in words if word not in known and not (UNSPACED.match(word) and letters >= set(word)))
        account.set_aside(reason, " ".join(new))

    for item in (item for each in used for item in each.items):
        set_aside(OTHER_COLUMN, " ".join(other_phrases(item)))
    for each in others:
        set_aside(OTHER_LIST, _whole_text(each.items, _own_or_inner_text))


def _whole_text(items: Sequence[Item], read: Callable[[Item], str]) -> str:
    return " ".join(joined.text for joined in _pieces_joined(items, read))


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
    return _has_list(value.get(keys[0]), keys[1:]) if keys else is_timed_text(value)


def _whole_span(one: _List) -> tuple[float, float]:
    times = [time for item in one.items if is_timed_text(item) for time in span_of(item) if time is not None]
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
            named = first_of(value, (*SPEAKER, *CHANNEL, "name") if keys[-1:] == ("speakers",) else SPEAKER + CHANNEL)
            owner = str(named) if isinstance(named, str | int) else owner
            if isinstance(first_of(value, WHOLE_TEXT), str):
                yield _List(keys, [value], owner, timed=False)
            pending += [((*keys, key), child, owner) for key, child in reversed(value.items())]
        elif isinstance(value, list):
            children = value[:1] if keys and keys[-1] in ALTERNATIVES else value
            items = with_one_clock([child for child in children if isinstance(child, dict)])
            if any(map(is_timed_text, items)):
                yield _List(keys, items, owner)
            elif keys[-1:] == ("channels",):
                pending += [(keys, child, f"channel {n}") for n, child in reversed(list(enumerate(children)))]
            else:
                pending += [(keys, child, owner) for child in reversed(children)]


def _cues(items: Sequence[Item], owner: str | None) -> list[Cue]:
    cues = []
    for text, first, last in _pieces_joined(items, _own_or_inner_text):
        start, end = span_of(first)[0], span_of(last)[1]
        cues.append(Cue(text, start, end, speaker_of(first) or owner))
    return cues


class _Joined(NamedTuple):
    text: str
    first: Item
    last: Item


def _own_or_inner_text(item: Item) -> str:
    """A segment that lacks its text may still have its list of words."""
    if text := text_of(item):
        return text
    words = next((each.items for each in _lists(item) if each.timed), [])
    return _whole_text(words, text_of)


def _pieces_joined(items: Sequence[Item], read: Callable[[Item], str]) -> list[_Joined]:
    """Join punctuation to the word before. Where most items are a space and a word, join those with no space too."""
    texts = [read(item) for item in items]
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
