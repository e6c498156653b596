"""Finding the tier of phones, words, syllables or speech, under the names that other tools give it."""

import re

from segnet.annotation import Annotation, Tier
from segnet.annotation.names import TIER_NAMES, tier_kind
from segnet.errors import SegnetError
from segnet.phonetics.labels import with_words_marked

_NON_SPEECH = re.compile(r"silent|silence|noise|no[nt]?[-_ ]?speech", re.IGNORECASE)


def matching_tiers(annotation: Annotation, kind: str) -> list[Tier]:
    """Return the tiers whose names fit `kind` best: none, one, or several that only the user can choose among."""
    tiers = annotation.interval_tiers
    for name in (kind.casefold(), *TIER_NAMES.get(kind, "").split()):
        if found := [tier for tier in tiers if tier.name.strip().casefold() == name]:
            break
    else:
        found = [tier for tier in tiers if tier_kind(tier.name) == kind]
    filled = [tier for tier in found if tier] or found
    return [tier for index, tier in enumerate(filled) if tier not in filled[:index]]


def find_tier(annotation: Annotation, kind: str, name: str | int | None = None) -> Tier:
    """Return the tier of a kind such as "phones", under its own name.

    `name` is the user's choice: a tier's name, or its number from 1 as Praat shows it. A file's only tier is taken
    whatever it is called, unless its name is that of another kind. Of tiers with the very same name, the first is.
    """
    tiers = annotation.interval_tiers
    listing = ", ".join(
        f"{number} '{tier.name}'" for number, tier in enumerate(annotation.tiers, 1) if isinstance(tier, Tier)
    )
    if name is not None:
        found = _chosen(annotation, str(name))
    elif len(tiers) == 1 and tier_kind(tiers[0].name) is None:
        found = tiers
    else:
        found = matching_tiers(annotation, kind)
    if len({tier.name for tier in found}) == 1:
        return _without_non_speech(found[0]) if kind == "speech" else with_words_marked(found[0], annotation, kind)
    if not tiers:
        raise SegnetError(f"has no interval tier; add one for the {kind}")
    cause = f"several tiers could hold the {kind}" if found else f"has no tier '{kind if name is None else name}'"
    raise SegnetError(f"{cause}; choose by name or number with tier=, among {listing}")


def _chosen(annotation: Annotation, name: str) -> list[Tier]:
    numbered = [
        tier for number, tier in enumerate(annotation.tiers, 1) if str(number) == name and isinstance(tier, Tier)
    ]
    named = [tier for tier in annotation.interval_tiers if tier.name == name]
    return [tier for tier in named if tier] or named or numbered or matching_tiers(annotation, name)


def _without_non_speech(tier: Tier) -> Tier:
    """Praat and some detectors also label the stretches between speech."""
    return Tier(tier.name, (interval for interval in tier if not _NON_SPEECH.fullmatch(interval.label)))
