"""The names that tools give to tiers of phones, words, syllables and speech."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

# Each kind's names, best first. MAU, MAS and ORT are those of the BAS services; PhonAlign and TokensAlign of SPPAS.
TIER_NAMES = {
    "phones": "phones phone phonemes phoneme phons phon phn mau phonalign phonetic segments segment",
    "words": "words word wrd ort-mau ort tokensalign tokens",
    "syllables": "syllables syllable sylls syll syl mas syllalign",
    "speech": "speech vad sad silences",
    "voicing": "voicing vuv",
}
_KINDS = {name: kind for kind, names in TIER_NAMES.items() for name in names.split()}
_AFFIX = re.compile(r"\s+-\s+|[_@:/.\s-]+")
_WRITTEN = ("text", "utterances")
_ALIGNED = ("words", "syllables", "phones", *_WRITTEN)
SPEAKERS_TIER = "speakers"
TO_CHECK_TIER = "to check"
CHECKED_TIER = "checked"
UNCERTAIN = "uncertain boundaries"
"""How the label of a place to check starts, if only its times are in doubt."""
_AFTER_SPEAKER = " - "
_NUMBER = re.compile(r" \d+$")  # as `free_names` adds


def joined_name(speaker: str | None, kind: str) -> str:
    """Return the name of a speaker's tier, as the Montreal Forced Aligner writes it."""
    return f"{speaker}{_AFTER_SPEAKER}{kind}" if speaker else kind


@lru_cache(maxsize=1024)
def split_name(name: str) -> tuple[str | None, str]:
    """Return the speaker and the kind that a name such as `Ann - words`, `word@Ann` or `words 2` stands for."""
    speaker, _, rest = name.rpartition(_AFTER_SPEAKER)
    if not speaker:
        rest, _, speaker = name.partition("@")
    kind = _NUMBER.sub("", rest.strip())
    return speaker or None, tier_kind(kind) or kind


def tier_kind(name: str) -> str | None:
    """Return the standard name for a tier name such as `Phone` or `spk - phones`, if it has one."""
    name, parts = name.strip().casefold(), _parts(name)
    forms = (name, parts[-1], parts[0] if parts[1:] and parts[-1].isdecimal() else "", name.partition("@")[0])
    return next((_KINDS[form] for form in forms if form in _KINDS), None)


def holds_spelling(name: str) -> bool:
    """Say whether a tier of this name has words or parts of words as its labels."""
    return tier_kind(name) in ("words", "syllables") or _parts(name)[-1] in _WRITTEN


def tier_speaker(name: str) -> list[str]:
    """Return the parts of a tier's name that do not say what kind it is."""
    return [part for part in _parts(name) if part not in _KINDS and part not in _WRITTEN]


def earlier_tiers(names: Sequence[str]) -> list[int]:
    """Return the places of the tiers that look like an earlier alignment's: a whole set, in our order."""
    plain = [_NUMBER.sub("", name) for name in names]
    places: list[int] = []
    for first, name in enumerate(plain):
        prefix = name.removesuffix(_ALIGNED[0])
        if plain[first : first + len(_ALIGNED)] == [prefix + kind for kind in _ALIGNED]:
            places += range(first, first + len(_ALIGNED))
        elif name in (SPEAKERS_TIER, TO_CHECK_TIER) and places[-1:] == [first - 1]:
            places.append(first)
    return places


def free_names(names: Sequence[str], taken: Collection[str]) -> list[str]:
    """Number each name that is taken, so that `words` becomes `words 2`."""
    used, result = set(taken), []
    for name in names:
        free, number = name, 1
        while free in used:
            number += 1
            free = f"{name} {number}"
        used.add(free)
        result.append(free)
    return result


def _parts(name: str) -> list[str]:
    return _AFFIX.split(name.strip().casefold())
