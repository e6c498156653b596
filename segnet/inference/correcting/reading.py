"""From one speaker's tiers, and what was changed in them, to words with pins."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import pairwise

import numpy as np

from segnet.annotation import Interval, Seconds, Tier
from segnet.annotation.events import holding, middle
from segnet.annotation.sameness import ROUNDING, Times
from segnet.errors import SegnetError
from segnet.inference.correcting.changes import Change, compare
from segnet.inference.correcting.words import Entry, Pin, Sound, agreed
from segnet.inference.labelling.alignments import PAUSES
from segnet.phonetics import Word
from segnet.phonetics.labels import UNKNOWN, is_silence, plain

Pronounce = Callable[[str], Sequence[Word]]
DERIVED = ("syllables", "graphemes", "text", "utterances")
"""The kinds of tier whose edges are those of phones."""


@dataclass(frozen=True)
class SpeakersTiers:
    """One speaker's tiers by kind: as they are `now`, and as they were written. `fixed` has earlier corrections."""

    now: Mapping[str, Tier]
    old: Mapping[str, Tier]
    fixed: Times

    def changes(self, kind: str) -> list[Change]:
        return compare(said(self.old[kind]), said(self.now[kind]))

    def pins(self, change: Change, kind: str) -> tuple[Pin | None, Pin | None]:
        def pin(time: Seconds, is_moved: bool) -> Pin | None:
            return Pin(time, self.now[kind].name, is_moved) if is_moved or time in self.fixed else None

        return pin(change.now.start, change.start_is_moved), pin(change.now.end, change.end_is_moved)


def said(tier: Tier) -> list[Interval]:
    """Leave out the labels that some aligners give to pauses."""
    return [each for each in tier if not is_pause(each.label)]


def is_pause(label: str) -> bool:
    return plain(label) in PAUSES and is_silence(label)


def read_entries(tiers: SpeakersTiers, pronounce: Pronounce) -> list[Entry]:
    """Return the speaker's words in order. With no tier of words, each phone is one."""
    phone_changes = tiers.changes("phones")
    if "words" in tiers.now:
        entries = _words(tiers, phone_changes, pronounce)
    else:
        entries = [_alone(change, tiers) for change in phone_changes]
        _mark_deletions(entries, said(tiers.old["phones"]), phone_changes)
    for kind in DERIVED:
        if kind in tiers.now:
            _pin_from(tiers, kind, entries)
    for kind in ("text", "utterances"):
        if kind in tiers.now and "words" in tiers.now:
            entries = _with_retyped_text(entries, tiers.changes(kind), pronounce)
    for entry in entries:
        _share_pins(entry)
    return entries


def _words(tiers: SpeakersTiers, phone_changes: Sequence[Change], pronounce: Pronounce) -> list[Entry]:
    word_changes = tiers.changes("words")
    entries = [Entry(c.now, c.old, [], None, *tiers.pins(c, "words"), is_edited=c.is_edited) for c in word_changes]
    old_words, old_phones = said(tiers.old["words"]), said(tiers.old["phones"])
    by_old_place = {change.place: entry for change, entry in zip(word_changes, entries, strict=True)}
    now_words = [change.now for change in word_changes]

    retyped: set[Entry] = set()  # the words in which the labels of phones were changed
    loose = []
    for change in phone_changes:
        old_word = None if change.old is None else holding(old_words, middle(change.old))
        owner = None if old_word is None else by_old_place.get(old_word)
        if owner is None and (old_word is None or change.is_edited):
            place = holding(now_words, middle(change.now))
            owner = None if place is None else entries[place]
            if owner is None:
                loose.append(_alone(change, tiers))
        if owner is not None:
            owner.sounds.append(Sound(change.now, change.old, *tiers.pins(change, "phones")))
            owner.is_edited |= change.is_edited
            retyped |= {owner} if change.is_relabelled else set()
    for place in set(range(len(old_phones))) - {change.place for change in phone_changes}:
        owner = by_old_place.get(holding(old_words, middle(old_phones[place])))
        if owner is not None and owner.old is not None:
            owner.is_edited = True
            retyped.add(owner)

    for change, entry in zip(word_changes, entries, strict=True):
        needs_phones = change.is_relabelled and entry not in retyped
        if needs_phones or (not entry.sounds and change.is_relabelled):
            _give_phones(entry, pronounce(entry.interval.label), tiers.now["words"].name)
        elif not entry.sounds:
            _keep_as_it_is(entry, tiers.now["words"].name)
    _mark_deletions(entries, old_words, word_changes)
    return _in_order(entries, loose)


def _alone(change: Change, tiers: SpeakersTiers) -> Entry:
    sound = Sound(change.now, change.old, *tiers.pins(change, "phones"))
    return Entry(change.now, change.old, [sound], is_edited=change.is_edited, is_word=False)


def _in_order(words: list[Entry], loose: Sequence[Entry]) -> list[Entry]:
    for entry in loose:
        words.insert(bisect_left(words, middle(entry.interval), key=lambda each: middle(each.interval)), entry)
    return words


def _give_phones(entry: Entry, words: Sequence[Word], tier: str) -> None:
    """Replace the phones of a word whose label is new. A pin inside it stays on the phone of the same label."""
    if not words:  # such as [laughs]
        entry.sounds = []
        _keep_as_it_is(entry, tier)
        return
    ways = words[0].pronunciations
    if len(words) > 1:
        is_known = all(word.pronunciations for word in words)
        ways = (tuple(label for word in words for label in word.pronunciations[0]),) if is_known else ()
    if entry.sounds:
        entry.start = agreed(entry.start, entry.sounds[0].start)
        entry.end = agreed(entry.end, entry.sounds[-1].end)
    inner = [(before, after) for before, after in pairwise(entry.sounds) if before.end and before.end.is_new]
    if not inner:
        entry.sounds, entry.reading = [], replace(words[0], text=entry.interval.label, pronunciations=ways)
        return

    labels = ways[0] if ways else (UNKNOWN,)
    sounds = [Sound(replace(entry.interval, label=label)) for label in labels]
    blocks = SequenceMatcher(None, [each.interval.label for each in entry.sounds], labels).get_matching_blocks()
    places = {entry.sounds[old + step]: new + step for old, new, size in blocks for step in range(size)}
    if len(labels) == len(entry.sounds):
        places = {sound: place for place, sound in enumerate(entry.sounds)}
    for before, after in inner:
        place = places[before] + 1 if before in places else places.get(after, 0)
        assert before.end is not None
        if not 0 < place < len(sounds) or sounds[place].start:
            raise SegnetError(
                f"the edge at {before.end.time:.3f} s in the tier '{before.end.tier}' has no place among the phones of "
                f"the new word '{entry.interval.label}' ({' '.join(labels)}); correct those phones too, or undo it"
            )
        sounds[place - 1].end = sounds[place].start = before.end
    entry.sounds = sounds


def _keep_as_it_is(entry: Entry, tier: str) -> None:
    entry.start = entry.start or Pin(entry.interval.start, tier, is_new=False)
    entry.end = entry.end or Pin(entry.interval.end, tier, is_new=False)


def _mark_deletions(entries: Sequence[Entry], old: Sequence[Interval], changes: Sequence[Change]) -> None:
    """The neighbours of what was deleted may take its time."""
    for place in set(range(len(old))) - {change.place for change in changes}:
        after = bisect_left(entries, middle(old[place]), key=lambda entry: middle(entry.interval))
        for entry in entries[max(after - 1, 0) : after + 1]:
            entry.is_edited = True


def _pin_from(tiers: SpeakersTiers, kind: str, entries: Sequence[Entry]) -> None:
    """Pin the edge of a phone or word for each edge that was moved in a tier such as the syllables.

    An edge that was moved onto another phone's edge pins that one. It only groups the phones in another way.
    """
    moved = [change for change in tiers.changes(kind) if change.start_is_moved or change.end_is_moved]
    for side in ("start", "end") if moved else ():
        by_now, by_old = (_edges(entries, side, now) for now in (True, False))
        for change in (change for change in moved if getattr(change, f"{side}_is_moved")):
            time = getattr(change.now, side)
            found = _at(by_now, time) or (change.old and _at(by_old, getattr(change.old, side)))
            if found:
                entry, part = found
                setattr(part, side, agreed(getattr(part, side), Pin(time, tiers.now[kind].name)))
                entry.is_edited = True


_Edges = list[tuple[Seconds, Entry, Entry | Sound]]


def _edges(entries: Sequence[Entry], side: str, now: bool) -> _Edges:
    edges: _Edges = []
    for entry in entries:
        parts: Sequence[Entry | Sound] = entry.sounds
        for part in parts or [entry]:
            interval = part.interval if now else part.old
            edges += [(getattr(interval, side), entry, part)] if interval else []
    return sorted(edges, key=lambda edge: edge[0])


def _at(edges: _Edges, time: Seconds) -> tuple[Entry, Entry | Sound] | None:
    place = bisect_left(edges, time - ROUNDING, key=lambda edge: edge[0])
    return edges[place][1:] if place < len(edges) and edges[place][0] <= time + ROUNDING else None


def _with_retyped_text(entries: list[Entry], changes: Sequence[Change], pronounce: Pronounce) -> list[Entry]:
    """Change the words under a token or an utterance that was retyped, unless they were retyped themselves."""
    for change in (change for change in changes if change.is_relabelled):
        first, stop = (
            bisect_left(entries, t, key=lambda e: middle(e.interval)) for t in (change.now.start, change.now.end)
        )
        own = entries[first:stop]
        if all(each.old and each.old.label == each.interval.label for each in own):
            before = [word.text for word in pronounce(change.old.label)] if change.old else []
            words = pronounce(change.now.label)
            if before != [word.text for word in words]:
                entries[first:stop] = _retyped(own, before, words, change.now)
    return entries


def _retyped(own: Sequence[Entry], before: Sequence[str], words: Sequence[Word], span: Interval) -> Iterator[Entry]:
    """Make the change from the text `before` to `words`. What that text had and was not heard stays out."""
    labels = [entry.interval.label for entry in own]
    edits = SequenceMatcher(None, before, [word.text for word in words], autojunk=False).get_opcodes()
    new = {place for kind, _, _, first, stop in edits if kind != "equal" for place in range(first, stop)}
    has_deletions = any(kind in ("delete", "replace") for kind, *_ in edits)
    for kind, first, stop, low, high in SequenceMatcher(None, labels, [w.text for w in words], False).get_opcodes():
        typed = [words[place] for place in range(low, high) if place in new]
        if kind == "equal" or not (typed or (has_deletions and kind == "delete")):
            for entry in own[first:stop]:
                entry.is_edited = True
                yield entry
            continue
        start = own[first].interval.start if first < stop else own[first - 1].interval.end if first else span.start
        end = (
            own[stop - 1].interval.end if first < stop else own[first].interval.start if first < len(own) else span.end
        )
        times = np.linspace(start, end, len(typed) + 1).tolist()
        added = [
            Entry(Interval(*pair, w.text), reading=w, is_edited=True)
            for pair, w in zip(pairwise(times), typed, strict=True)
        ]
        if added and first < stop:
            added[0].start, added[-1].end = own[first].start, own[stop - 1].end
            added[0].old = own[first].old if len(added) == stop - first == 1 else None
        yield from added


def _share_pins(entry: Entry) -> None:
    """A word and its outer phones share their edges, and so do two phones that touch."""
    if not entry.sounds:
        return
    first, last = entry.sounds[0], entry.sounds[-1]
    entry.start = first.start = agreed(entry.start, first.start)
    entry.end = last.end = agreed(entry.end, last.end)
    for before, after in pairwise(entry.sounds):
        if not (before.end and after.start) or before.end.is_new != after.start.is_new:
            before.end = after.start = agreed(before.end, after.start)
