"""Another aligner's labels, and how all of them follow when the edges of their phones are moved."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from segnet import io
from segnet.annotation import Annotation, Interval, PointTier, Seconds, Tier
from segnet.annotation.following import Moves, clipped
from segnet.errors import SegnetError
from segnet.methods.base import Curves, Method
from segnet.phonetics import Inventory, choose_inventory, is_silence, spoken
from segnet.phonetics.labels import UNKNOWN, plain, with_words_marked

MAX_OVERRUN: Seconds = 0.25
PAUSES = ("sil", "sp", "pau", "<sil>", "<eps>", "<p:>")  # what aligners write for a pause inside an utterance


@dataclass(frozen=True)
class Alignment:
    """Timed labels, one tier of which holds the phones."""

    labels: Annotation
    phones: Tier
    inventory: Inventory

    @classmethod
    def of(cls, labels: Annotation, tier: str | None = None, inventory: str | Inventory = "auto") -> "Alignment":
        """Find the phone tier, unless `tier` names it, and the inventory of its labels."""
        phones = io.find_tier(labels, "phones", tier)
        return cls(labels, phones, choose_inventory(inventory, spoken(phones).labels))

    def refine(self, method: Method, curves: Curves, duration: Seconds) -> Annotation:
        """Move the phones' edges, and with them every edge of the same speaker's tiers that lay on one.

        All tiers, their names and their labels are kept, except a pause that the phones have closed.
        """
        if not spoken(self.phones):
            return replace(self.labels, duration=max(duration, self.labels.duration))
        silent = {label for label in set(self.phones.labels) if is_silence(label)}
        unknown = {label for label in silent if plain(label) == UNKNOWN}
        if method.refines_unknown_speech:
            silent -= unknown
        old = Tier("phones", (interval for interval in self.phones if interval.label not in silent))
        if old[-1].end > duration + MAX_OVERRUN:
            raise SegnetError(
                f"its alignment runs to {old[-1].end:.2f} s but its audio ends at {duration:.2f} s; "
                "check that the two belong together"
            )
        inside = Tier(
            "phones", (replace(i, start=clipped(i.start, duration), end=clipped(i.end, duration)) for i in old)
        )
        given = Tier("phones", (replace(i, label=UNKNOWN) if i.label in unknown else i for i in inside))
        refined = method.refine(curves, duration, given, self.inventory)
        moved = [replace(new, label=label) for new, label in zip(refined["phones"], old.labels, strict=True)]
        fixed = (interval for interval in self.phones if interval.label in silent & unknown)
        phones = Tier("phones", _kept_outside(fixed, inside, moved))
        moves = Moves(old, phones, duration)
        tiers = [self._follow(tier, moves, phones, silent) for tier in self.labels.tiers]
        return replace(refined, tiers=tuple(tiers), duration=duration)

    def _follow(self, tier: Tier | PointTier, moves: Moves, phones: Tier, silent: set[str]) -> Tier | PointTier:
        if tier.speaker not in (self.phones.speaker, None):
            moves = Moves((), (), moves.duration)
        if isinstance(tier, PointTier):
            return moves.follow_points(tier)
        if tier is self.phones:
            intervals = _phones_and_pauses(tier, phones, silent, moves.duration)
        else:
            tier = with_words_marked(tier, self.labels)
            intervals = list(moves.follow(tier))
        return tier.with_intervals(_tidy_pauses(tier, intervals))


def _kept_outside(unknown: Iterable[Interval], old: Tier, phones: list[Interval]) -> list[Interval]:
    """Put back the edges that have moved into or past an unknown word, so that the word is not lost."""
    ends = [phone.end for phone in old]
    for word in unknown:
        after = bisect_right(ends, word.start)
        index, limit = after - 1, word.start
        while index >= 0 and phones[index].end > limit:
            start = phones[index].start if phones[index].start < limit else old[index].start
            phones[index] = replace(phones[index], start=start, end=limit)
            index, limit = index - 1, start
        index, limit = after, word.end
        while index < len(phones) and phones[index].start < limit <= old[index].start:
            end = phones[index].end if phones[index].end > limit else old[index].end
            phones[index] = replace(phones[index], start=limit, end=end)
            index, limit = index + 1, end
    return phones


def _phones_and_pauses(tier: Tier, phones: Tier, silent: set[str], duration: Seconds) -> list[Interval]:
    """Put the refined phones in their tier, and stretch what lay between them over the gaps that are left."""
    result: list[Interval] = []
    between: list[Interval] = []
    old_start = new_start = 0.0
    refined = iter(phones)

    def stretch(old_end: Seconds, new_end: Seconds) -> None:
        for pause in between:
            start, end = np.interp((pause.start, pause.end), (old_start, old_end), (new_start, new_end)).tolist()
            result.append(replace(pause, start=min(start, new_end), end=min(end, new_end)))
        between.clear()

    for interval in tier:
        if interval.label in silent:
            between.append(interval)
            continue
        phone = next(refined)
        stretch(interval.start, phone.start)
        result.append(phone)
        old_start, new_start = interval.end, phone.end
    stretch(duration, duration)
    return result


def _tidy_pauses(tier: Tier, intervals: list[Interval]) -> list[Interval]:
    """Drop the pauses that were closed. A tier that labels all its pauses gets its usual label on new ones too."""
    kept = [i for i in intervals if i.duration > 0 or not is_silence(i.label)]
    if any(after.start > before.end for before, after in pairwise(tier)):
        return kept
    pauses = Counter(label for label in tier.labels[1:-1] if plain(label) in PAUSES and is_silence(label))
    if not pauses or not kept:
        return kept
    label = pauses.most_common(1)[0][0]
    filled = Tier(tier.name, kept).with_pauses(kept[-1].end)
    return [i if i.label else replace(i, label=label) for i in filled if i.start >= kept[0].start]
