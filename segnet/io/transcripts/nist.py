"""NIST's STM and CTM files, as SCTK defines them."""

import re
from collections import defaultdict

from segnet.errors import SegnetError
from segnet.io.text import numbered_lines
from segnet.io.transcripts.account import OTHER_LIST, Account
from segnet.io.transcripts.cues import Cue

_TIME = r"-?\d{1,9}(?:\.\d*+)?"
LAYOUTS = {
    "ctm": re.compile(rf"(\S++)\s++(\S++)\s++({_TIME}|\*)\s++({_TIME}|\*)\s++(\S++)(?:\s++\S++){{0,3}}"),
    "stm": re.compile(rf"(\S++)\s++\S++\s++(\S++)\s++({_TIME})\s++({_TIME})(?:\s++<[^<>\s]*>)?(?:\s++(.*))?"),
}
_USUAL_CHANNEL = re.compile(r"\S++\s++(?:\d{1,2}|[A-Z]|NA)\s")
_USUAL_CTM = re.compile(r"(?:\S++\s++){2}(?:\d+\.\d*|0)\s++\d+\.\d*\s++\S++(?:\s++(?:-?[\d.]+|NA)(?:\s++\S++){0,2})?")
_NOT_SCORED = re.compile("ignore_time_segment_in_scoring|inter_?segment_gap|excluded_region", re.IGNORECASE)
_ALTERNATIVES = re.compile(r"\{([^{}/]*+)/([^{}]*+)\}")
_VARIANT_OR_NULL = re.compile(r"(?<=\w)\(\d\)|(?<!\S)@(?!\S)")
_UNSPELT = re.compile(r"(?<!\S)\(?%([A-Za-z]++)\)?")  # such as %HESITATION


def layout_of(text: str, suffix: str = "") -> str | None:
    """Tell an STM from a CTM file and from other text. Without their suffix, only the usual channels are believed."""
    lines = [line for _, line in _lines(text[:65536])][:200]
    if not lines:
        return None
    named = suffix.lower().lstrip(".")
    if named in LAYOUTS and any(map(LAYOUTS[named].fullmatch, lines)):
        return named
    if not _USUAL_CHANNEL.match(lines[0]) or not re.search(r"\s\d+\.\d+\s", f"{lines[0]} {lines[-1]}"):
        return None
    name = "ctm" if _USUAL_CTM.fullmatch(lines[0]) else "stm"
    matches = [bool(LAYOUTS[name].fullmatch(line)) for line in lines]
    return name if matches[0] and sum(matches) > len(lines) / 2 else None


def recordings(text: str, layout: str, account: Account) -> dict[str, list[Cue]]:
    """Return the cues of each recording. Of several ways to hear some words, the first is taken."""
    cues = defaultdict(list)
    is_alternative = False
    for number, line in _lines(text):
        row = LAYOUTS[layout].fullmatch(line)
        if row is None:
            raise SegnetError(f"line {number} does not have the fields of {layout.upper()}; correct it")
        name, speaker, start, end, words = row.groups("")
        if words.upper() in ("<ALT_BEGIN>", "<ALT>", "<ALT_END>"):
            is_alternative = words.upper() == "<ALT>"
            continue
        account.set_aside(
            OTHER_LIST, *([words] if is_alternative else [way for _, way in _ALTERNATIVES.findall(words)])
        )
        words = _VARIANT_OR_NULL.sub("", _ALTERNATIVES.sub(r"\1", words))
        words = _UNSPELT.sub(r"[\1]", words)
        if is_alternative or not words.strip() or _NOT_SCORED.search(f"{speaker} {words}"):
            continue
        if "*" in (start, end):
            cues[name].append(Cue(words, speaker=speaker))
        else:
            cues[name].append(Cue(words, float(start), float(end) + (layout == "ctm") * float(start), speaker))
    return dict(cues)


def _lines(text: str) -> list[tuple[int, str]]:
    return [(number, line) for number, line in numbered_lines(text) if not line.startswith(";;")]
