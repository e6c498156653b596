"""From the acoustic convention, which splits a stop in two, to the phonemic one, which keeps it whole."""

from dataclasses import replace

from segnet.annotation import Interval, Tier
from segnet.phonetics.inventory import Inventory
from segnet.phonetics.labels import is_silence, plain, spoken
from segnet.phonetics.phone import Manner, Phone

MIN_PAUSE = 0.045
"""A shorter gap between two phones is a silent transition, such as TIMIT's `epi`, and no pause."""


def join_closures(phones: Tier, inventory: Inventory) -> Tier:
    """Join each closure to its release, and TIMIT's `q` and `epi` to the next phone. Silence is left out.

    Labels stay as they are, except that a closure with no release, such as `tcl`, is named for its stop.
    """
    reach = MIN_PAUSE if "tcl" in inventory else 0.0  # closes the gap where an `epi` was taken out
    joined: list[Interval] = []
    for interval in phones:
        if is_silence(interval.label) and not _is_transition(interval, inventory):
            continue
        if joined and interval.start - joined[-1].end <= reach:
            last = joined[-1]
            leads_in = _is_transition(last, inventory) or is_released_by(
                inventory[last.label], inventory[interval.label]
            )
            interval = replace(interval, start=joined.pop().start if leads_in else last.end)
        joined.append(interval)
    return spoken(Tier(phones.name, _settle_leftovers(joined, inventory)))


def is_released_by(closure: Phone, release: Phone) -> bool:
    """Say whether two phones are the halves of one stop or affricate."""
    same_stop = release.manner is Manner.STOP and (
        closure.place is None or (closure.place, closure.voiced) == (release.place, release.voiced)
    )
    return closure.manner is Manner.CLOSURE and (same_stop or release.manner is Manner.AFFRICATE)


def _settle_leftovers(intervals: list[Interval], inventory: Inventory) -> list[Interval]:
    """Name unreleased closures, and give a `q` that comes before a pause to the phone before it."""
    settled: list[Interval] = []
    for interval in intervals:
        phone = inventory[interval.label]
        if phone.manner is Manner.CLOSURE and phone.english:
            settled.append(replace(interval, label=interval.label.strip()[0]))
        elif not _is_transition(interval, inventory):
            settled.append(interval)
        elif phone.manner is Manner.STOP and settled and settled[-1].end == interval.start:
            settled[-1] = replace(settled[-1], end=interval.end)
    return settled


def _is_transition(interval: Interval, inventory: Inventory) -> bool:
    name = plain(interval.label)
    return name == "epi" or (name == "q" and inventory[name].ipa == "ʔ")
