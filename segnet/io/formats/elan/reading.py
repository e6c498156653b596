"""Reading ELAN files. An annotation on a dependent tier gets its times from its parent."""

import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from xml.etree.ElementTree import Element

from segnet.annotation import Annotation, Interval
from segnet.errors import SegnetError
from segnet.io.formats.common import build_annotation, build_tier, parse_number
from segnet.io.xml import parse_xml

AUTHOR = "segnet"

_REMEDY = "open it in ELAN and save it again"
_Span = tuple[float, float]  # milliseconds


@dataclass(frozen=True, slots=True)
class ElanTier:
    """`root` names the independent tier that this one descends from. A `part` subdivides the annotations of another."""

    name: str
    participant: str | None
    root: str
    part: bool
    intervals: list[Interval]


def recognises(content: bytes) -> bool:
    return b"<ANNOTATION_DOCUMENT" in content[:4096].replace(b"\0", b"")


def parse(content: bytes, encoding: str | None = None) -> Annotation:
    return build_annotation(build_tier(tier.name, tier.intervals) for tier in read_tiers(content, encoding))


def load(content: bytes, encoding: str | None = None) -> Element:
    """Return the document's root, with its comments."""
    root = parse_xml(content, encoding, _REMEDY, comments=True)
    if root.tag != "ANNOTATION_DOCUMENT" or (header := root.find("HEADER")) is None:
        raise SegnetError(f"not an ELAN file; {_REMEDY}")
    if (unit := header.get("TIME_UNITS", "milliseconds")).lower() != "milliseconds":
        raise SegnetError(f"counts time in {unit}, not in milliseconds; {_REMEDY}")
    return root


def time_origin(root: Element) -> float:
    """Return the milliseconds of audio before the file's time zero.

    In our own file for a segment of a longer recording, the audio in question is that segment, so there are none.
    """
    media = sorted(root.iterfind("HEADER/MEDIA_DESCRIPTOR"), key=lambda each: "audio" not in each.get("MIME_TYPE", ""))
    return parse_number(media[0].get("TIME_ORIGIN", "0")) if media and root.get("AUTHOR") != AUTHOR else 0.0


def read_tiers(content: bytes, encoding: str | None = None) -> list[ElanTier]:
    """Return the tiers in the file's order, with times in seconds of the audio."""
    root = load(content, encoding)
    origin, tiers = time_origin(root), root.findall("TIER")
    by_name = {tier.get("TIER_ID", ""): tier for tier in tiers}
    lines = [_lineage(tier, by_name) for tier in tiers]
    dividing = {
        kind.get("LINGUISTIC_TYPE_ID")
        for kind in root.iter("LINGUISTIC_TYPE")
        if kind.get("CONSTRAINTS", "").endswith("Subdivision")
    }
    times = {
        slot.get("TIME_SLOT_ID", ""): parse_number(value)
        for slot in root.iter("TIME_SLOT")
        if (value := slot.get("TIME_VALUE"))
    }
    spans: dict[str, _Span] = {}
    for tier, *_ in sorted(lines, key=len):
        try:
            spans |= _aligned_spans(tier, times) | _dependent_spans(tier, spans)
        except KeyError as error:
            raise SegnetError(f"tier '{tier.get('TIER_ID')}': {error} has no time; {_REMEDY}") from error
    return [
        ElanTier(
            _tidy(line[0].get("TIER_ID", "")),
            next(filter(None, (_tidy(tier.get("PARTICIPANT", "")) for tier in line)), None),
            line[-1].get("TIER_ID", ""),
            any(tier.get("LINGUISTIC_TYPE_REF") in dividing for tier in line),
            _intervals(line[0], spans, origin),
        )
        for line in lines
    ]


def _lineage(tier: Element, by_name: dict[str, Element]) -> list[Element]:
    line = [tier]
    while (parent := by_name.get(line[-1].get("PARENT_REF", "\0"))) is not None and parent not in line:
        line.append(parent)
    return line


def _aligned_spans(tier: Element, times: dict[str, float]) -> dict[str, _Span]:
    """A run of slots that have no time divides the time between its neighbours equally, as ELAN shows it."""
    items = {
        item.get("ANNOTATION_ID", ""): (item.get("TIME_SLOT_REF1", ""), item.get("TIME_SLOT_REF2", ""))
        for item in tier.iter("ALIGNABLE_ANNOTATION")
    }
    following = dict(items.values())
    for first, second in items.values():
        if first in times and second not in times:
            run = [first, second]
            while run[-1] not in times and len(run) <= len(items) + 1:
                run.append(following[run[-1]])
            step = (times[run[-1]] - times[first]) / (len(run) - 1)
            times.update({slot: times[first] + step * place for place, slot in enumerate(run[:-1])})
    return {name: (times[first], times[second]) for name, (first, second) in items.items()}


def _dependent_spans(tier: Element, known: dict[str, _Span]) -> dict[str, _Span]:
    children = defaultdict(list)
    for item in tier.iter("REF_ANNOTATION"):
        children[item.get("ANNOTATION_REF", "")].append(item)
    spans: dict[str, _Span] = {}
    for parent, items in children.items():
        start, end = known[parent]
        edges = [start + (end - start) * place / len(items) for place in range(len(items))]
        spans.update(zip(_in_sequence(items), pairwise([*edges, end]), strict=True))
    return spans


def _in_sequence(items: list[Element]) -> list[str]:
    following = {item.get("PREVIOUS_ANNOTATION"): item.get("ANNOTATION_ID", "") for item in items}
    names: list[str] = []
    while (name := following.pop(names[-1] if names else None, None)) is not None:
        names.append(name)
    return names if len(names) == len(items) else [item.get("ANNOTATION_ID", "") for item in items]


def _intervals(tier: Element, spans: dict[str, _Span], origin: float) -> list[Interval]:
    intervals = []
    for item in (*tier.iter("ALIGNABLE_ANNOTATION"), *tier.iter("REF_ANNOTATION")):
        if label := _tidy(item.findtext("ANNOTATION_VALUE", "")):
            start, end = spans[item.get("ANNOTATION_ID", "")]
            intervals.append(Interval((start + origin) / 1000, (end + origin) / 1000, label))
    return intervals


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())


def parents(content: bytes, encoding: str | None) -> dict[str, str]:
    """Name the parent of each tier that has one."""
    tiers = load(content, encoding).iterfind("TIER[@PARENT_REF]")
    return {tier.get("TIER_ID", ""): tier.attrib["PARENT_REF"] for tier in tiers}
