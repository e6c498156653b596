"""Making one speaker's tiers again, once some of the words have new phones or new times."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from segnet.annotation import Interval, Seconds, Tier
from segnet.annotation.events import inside, middle
from segnet.annotation.following import Moves
from segnet.inference.correcting.reading import DERIVED, SpeakersTiers, is_pause, said
from segnet.inference.correcting.words import Entry
from segnet.phonetics import Inventory, syllabify
from segnet.phonetics.labels import UNKNOWN
from segnet.text.words import UNSPACED

Placings = Mapping[Entry, Sequence[Interval]]
"""The new phones of each word that was aligned again."""


def rebuild(
    tiers: SpeakersTiers, entries: Sequence[Entry], placed: Placings, inventory: Inventory, duration: Seconds
) -> dict[str, Tier]:
    """Return the tiers by kind. What was not aligned again keeps its times, and gets its confidences back."""
    phones = {entry: placed.get(entry) or [_rated(s.interval, s.old) for s in entry.sounds] for entry in entries}
    words = {entry: _word(entry, placed.get(entry)) for entry in entries}
    result = {"phones": _with_pauses(tiers.now["phones"], (phone for own in phones.values() for phone in own))}
    if "words" in tiers.now:
        result["words"] = _with_pauses(tiers.now["words"], (word for entry, word in words.items() if entry.is_word))

    renewed = [entry for entry in entries if entry in placed and not _has_its_old_phones(entry)]
    kept_places = {entry.old for entry in entries}
    deleted = [word for word in said(tiers.old.get("words", tiers.old["phones"])) if word not in kept_places]
    moves = _moves(entries, phones, words, duration)
    for kind in DERIVED:
        if kind not in tiers.now:
            continue
        tier = tiers.now[kind].with_intervals(_rated(change.now, change.old) for change in tiers.changes(kind))
        retyped = [_rated(change.now, change.old) for change in tiers.changes(kind) if change.is_relabelled]
        if kind in ("syllables", "graphemes"):
            result[kind] = _syllables(tier, moves, retyped, deleted, {e: phones[e] for e in renewed}, inventory)
        else:
            result[kind] = _written(tier, moves, retyped, deleted, words, kind == "utterances")
    return result


def _rated(now: Interval, old: Interval | None) -> Interval:
    return now if old is None else replace(old, start=now.start, end=now.end, label=now.label)


def _word(entry: Entry, phones: Sequence[Interval] | None) -> Interval:
    word = _rated(entry.interval, entry.old)
    if not phones:
        return word
    first, last = phones[0], phones[-1]
    margins = (first.margins[0], last.margins[1]) if first.margins and last.margins else None
    confidence = min(phone.confidence or 0.0 for phone in phones)
    return replace(word, start=first.start, end=last.end, confidence=confidence, margins=margins)


def _has_its_old_phones(entry: Entry) -> bool:
    """Say whether the phones have their old labels, and still fill the word as it was."""
    olds = [sound.old for sound in entry.sounds if sound.old and sound.old.label == sound.interval.label]
    if entry.old is None or not olds or len(olds) < len(entry.sounds):
        return False
    return abs(sum(old.duration for old in olds) - entry.old.duration) < 0.002


def _with_pauses(tier: Tier, intervals: Iterable[Interval]) -> Tier:
    """Put the tier's own labels for pauses back, each in the gap that holds its middle."""
    spoken = tier.with_intervals(intervals)
    pauses = {}
    for pause in (each for each in tier if is_pause(each.label)):
        after = bisect_left(spoken, middle(pause), key=middle)
        start = spoken[after - 1].end if after else pause.start
        end = spoken[after].start if after < len(spoken) else pause.end
        if end > start:
            pauses[after] = replace(pause, start=start, end=end)
    return tier.with_intervals(sorted([*spoken, *pauses.values()], key=middle))


def _moves(entries: Sequence[Entry], phones: Placings, words: Mapping[Entry, Interval], duration: Seconds) -> Moves:
    pairs = []
    for entry in entries:
        if _has_its_old_phones(entry) and len(entry.sounds) == len(phones[entry]):
            pairs += [(sound.old, new) for sound, new in zip(entry.sounds, phones[entry], strict=True) if sound.old]
        elif entry.old is not None:
            pairs.append((entry.old, words[entry]))
    return Moves([old for old, _ in pairs], [new for _, new in pairs], duration)


def _syllables(
    tier: Tier,
    moves: Moves,
    retyped: Sequence[Interval],
    deleted: Sequence[Interval],
    renewed: Placings,
    inventory: Inventory,
) -> Tier:
    """Move the syllables along. A word with new phones gets new ones, unless the user has typed its syllables."""
    renewed = {entry: own for entry, own in renewed.items() if not inside(retyped, [entry.old or entry.interval])}
    outdated = sorted([*deleted, *(entry.old for entry in renewed if entry.old)], key=middle)
    gone = set(inside(tier, outdated)) - set(retyped)
    kept = moves.follow(tier.with_intervals(each for each in tier if each not in gone))
    new = []
    for entry, own in renewed.items():
        if tier.kind == "graphemes":  # the rules are not at hand, so the word stays whole
            new.append(Interval(own[0].start, own[-1].end, entry.interval.label, 0.0))
        else:
            new += syllabify(Tier("phones", (phone for phone in own if phone.label != UNKNOWN)), inventory)
    return _in_one_tier(tier, kept, new)


def _written(
    tier: Tier,
    moves: Moves,
    retyped: Sequence[Interval],
    deleted: Sequence[Interval],
    words: Mapping[Entry, Interval],
    are_lines: bool,
) -> Tier:
    """Make the tokens or the utterances follow their words, in their times and in their text."""
    entries = list(words)
    taken: set[Entry] = set()
    result = []
    for interval, moved in zip(tier, moves.follow(tier), strict=True):
        own = _entries_in(entries, interval, taken, with_new=are_lines or interval in retyped)
        gone = inside(deleted, [interval])
        taken.update(own)
        if own:
            label = interval.label if interval in retyped else _retold(interval.label, own, gone)
            result.append(replace(interval, start=words[own[0]].start, end=words[own[-1]].end, label=label))
        elif not gone or interval in retyped:  # such as a tag for laughter
            result.append(moved)
    added = [word for entry, word in words.items() if entry not in taken and entry.old is None and entry.is_word]
    return _in_one_tier(tier, result, added)


def _entries_in(entries: Sequence[Entry], span: Interval, taken: set[Entry], with_new: bool) -> list[Entry]:
    """Return the words that were written within a span, and if asked the new ones that lie in it or touch it."""
    first, stop = (
        bisect_left(entries, time, key=lambda e: middle(e.old or e.interval)) for time in (span.start, span.end)
    )

    def touches(place: int) -> bool:
        entry = entries[place]
        return (
            entry.old is None and entry.interval.start <= span.end + 0.002 and span.start - 0.002 <= entry.interval.end
        )

    while with_new and first > 0 and touches(first - 1):
        first -= 1
    while with_new and stop < len(entries) and touches(stop):
        stop += 1
    return [e for e in entries[first:stop] if e not in taken and e.is_word and (e.old is not None or with_new)]


def _retold(text: str, entries: Sequence[Entry], deleted: Sequence[Interval]) -> str:
    """Make the same changes in a written text as were made in its words. The rest keeps its case and punctuation."""
    steps = [(entry.old, entry.interval.label, middle(entry.old or entry.interval)) for entry in entries]
    steps += [(word, "", middle(word)) for word in deleted]
    if all(old is not None and old.label == new for old, new, _ in steps):
        return text
    told, position = "", 0
    for old, new, _ in sorted(steps, key=lambda step: step[2]):
        found = old and _as_a_word(old.label).search(text, position)
        if old is None:
            told += f" {new}" if told else f"{new} "
        elif found:
            told += text[position : found.start()] + (found[0] if old.label == new else new)
            position = found.end()
        elif old.label != new:  # it is written otherwise, as a number is
            return " ".join(entry.interval.label for entry in entries)
    return " ".join((told + text[position:]).split())


def _as_a_word(label: str) -> re.Pattern[str]:
    text = re.escape(label)
    return re.compile(text if UNSPACED.match(label) else rf"(?<!\w){text}(?!\w)", re.IGNORECASE)


def _in_one_tier(tier: Tier, kept: Iterable[Interval], new: Iterable[Interval]) -> Tier:
    """Join two sets of intervals. Where a loose one, such as a tag, now overlaps another, it is shortened."""
    result: list[Interval] = []
    for interval in sorted([*kept, *new], key=middle):
        if result and result[-1].end > interval.start:
            if result[-1].confidence is None and interval.start > result[-1].start:
                result[-1] = replace(result[-1], end=interval.start)
            else:
                interval = replace(interval, start=result[-1].end, end=max(interval.end, result[-1].end))
        result.append(interval)
    return tier.with_intervals(result)
