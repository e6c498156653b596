"""The names that tools give to tiers of phones, words, syllables and speech."""

import re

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


def _parts(name: str) -> list[str]:
    return _AFFIX.split(name.strip().casefold())
