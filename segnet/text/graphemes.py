"""Phones labelled in the user's own spelling."""

import unicodedata
from bisect import bisect_left
from collections.abc import Callable, Iterator
from functools import lru_cache

from segnet.annotation import Interval, Tier
from segnet.annotation.events import middle
from segnet.text.spelling import Guess

Rules = Callable[[str], Guess]


def graphemes_tier(words: Tier, phones: Tier, rules: Rules) -> Tier:
    """Give each phone its letters. A letter of several phones, such as `x`, spans them all."""
    spell = lru_cache(maxsize=None)(lambda word, count: list(_graphemes(word, count, rules)))
    intervals = []
    for word in words:
        own = phones[bisect_left(phones, word.start, key=middle) : bisect_left(phones, word.end, key=middle)]
        for letters, first, stop in spell(word.label, len(own)) if own else ():
            confidence = min(phone.confidence or 0.0 for phone in own[first:stop])
            intervals.append(Interval(own[first].start, own[stop - 1].end, letters, confidence))
    return Tier.of("graphemes", intervals, words.speaker)


def _graphemes(word: str, count: int, rules: Rules) -> Iterator[tuple[str, int, int]]:
    """Yield letters with the range of their phones. A letter starts a grapheme if the rules then give more phones."""
    letters, first, stop = "", 0, 0
    for end, letter in enumerate(word, 1):
        ways = rules(word[:end]).pronunciations
        reached = min(len(ways[0]) if ways else 0, count)
        if reached > stop > 0 and not unicodedata.combining(letter):
            yield letters, first, stop
            letters, first = "", stop
        letters, stop = letters + letter, max(stop, reached)
    yield letters, first, count
