"""Writing ELAN files: a new one, or the user's own with tiers added."""

import heapq
import mimetypes
import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from html import escape
from operator import itemgetter
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from segnet.annotation import Annotation, Interval, PointTier, Tier
from segnet.annotation.names import free_names
from segnet.io.formats.common import Context, distinctly_named
from segnet.io.formats.elan.reading import AUTHOR, load, time_origin

# The schema demands a date. A fixed one keeps the same labels the same file.
_EMPTY = f"""<ANNOTATION_DOCUMENT AUTHOR="{AUTHOR}" DATE="1970-01-01T00:00:00+00:00" FORMAT="3.0" VERSION="3.0">
    <HEADER MEDIA_FILE="" TIME_UNITS="milliseconds"/>
    <TIME_ORDER/>
</ANNOTATION_DOCUMENT>"""
_SCHEMA = "{http://www.w3.org/2001/XMLSchema-instance}noNamespaceSchemaLocation"
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_INCLUDED = "Included_In"
_GAP = "\0"  # a comment that no XML can hold; our slots and tiers are streamed in its place
_Spans = list[tuple[int, int, str]]


def render(annotation: Annotation, context: Context) -> Iterator[str]:
    return _extended(ElementTree.fromstring(_EMPTY), annotation, context, {})


def extend(
    source: Path,
    content: bytes,
    encoding: str | None,
    annotation: Annotation,
    context: Context,
    replaced: Collection[str],
    parents: Mapping[str, str],
) -> Iterator[str]:
    """Yield an ELAN file with the annotation's tiers added, and without `replaced`.

    `parents` names, for each new tier that is to depend on another, the tier within whose annotations it lies.
    """
    root = load(content, encoding)
    tiers = root.findall("TIER")
    for tier in tiers:
        if tier.get("TIER_ID") in replaced:
            root.remove(tier)
    gone = _slots_of(tiers) - _slots_of(root.findall("TIER"))
    for order in root.findall("TIME_ORDER"):
        order[:] = [slot for slot in order if slot.get("TIME_SLOT_ID") not in gone]
    for link in root.iterfind("HEADER/*[@RELATIVE_MEDIA_URL]"):
        media = source.parent / link.attrib["RELATIVE_MEDIA_URL"].removeprefix("file:")
        if source.parent.resolve() != context.path.parent.resolve() and os.path.isfile(media):  # noqa: PTH113
            _link_relative(link, media, context.path)
    return _extended(root, annotation, context, parents)


def _extended(root: Element, annotation: Annotation, context: Context, parents: Mapping[str, str]) -> Iterator[str]:
    ours = list(distinctly_named(annotation.tiers))
    names = free_names([tier.name for tier in ours], [tier.get("TIER_ID", "") for tier in root.iter("TIER")])
    origin = round(time_origin(root))
    tiers = {name: _spans(tier, origin) for name, tier in zip(names, ours, strict=True)}
    times = [time for spans in tiers.values() for start, end, _ in spans for time in (start, end)]
    slot, number = _last_number(root, "TIME_SLOT_ID"), _last_number(root, "ANNOTATION_ID")
    _complete_header(root, context, number + len(times) // 2)
    independent = _independent_type(root)
    included = _included_type(root) if parents else ""
    participants = {tier.get("TIER_ID"): tier.get("PARTICIPANT") for tier in root.iter("TIER")}
    slots = _merged_slots(root, times, slot + 1)
    opening, middle, closing = _around_gaps(root)
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n{opening}'
    yield from (f"    {each}\n    " for each in slots)
    yield middle
    for (name, spans), tier in zip(tiers.items(), ours, strict=True):
        parent = parents.get(name)
        participants[name] = participants.get(parent) or tier.speaker
        given = {"LINGUISTIC_TYPE_REF": included if parent else independent, "PARENT_REF": parent}
        given |= {"PARTICIPANT": participants[name], "TIER_ID": name}
        yield "<TIER" + "".join(f' {key}="{_escaped(value)}"' for key, value in given.items() if value) + ">\n"
        for _, _, label in spans:
            number, slot = number + 1, slot + 2
            yield (
                f'        <ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="a{number}" '
                f'TIME_SLOT_REF1="ts{slot - 1}" TIME_SLOT_REF2="ts{slot}">'
                f"<ANNOTATION_VALUE>{_escaped(label)}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>\n"
            )
        yield "    </TIER>\n    "
    yield f"{closing}\n"


def _merged_slots(root: Element, times: list[int], first_number: int) -> Iterator[str]:
    """Take the file's time slots out, and return them with ours among them by time.

    ELAN orders a slot that has no time by its place in the file, so such a slot stays right after the one before it.
    """
    slots, time = [], 0.0
    for order in root.findall("TIME_ORDER"):
        for slot in order:
            value = slot.get("TIME_VALUE", "")
            time = max(time, float(value)) if value.isdecimal() else time
            slot.tail = None
            slots.append((time, ElementTree.tostring(slot, encoding="unicode")))
        order[:] = []
        order.text = "\n    "
    numbered = sorted((time, number) for number, time in enumerate(times, first_number))
    ours = ((time, f'<TIME_SLOT TIME_SLOT_ID="ts{number}" TIME_VALUE="{time}"/>') for time, number in numbered)
    return (text for _, text in heapq.merge(slots, ours, key=itemgetter(0)))


def _around_gaps(root: Element) -> list[str]:
    """Return the document as text in three pieces, cut after its last time slot and after its last tier."""
    if (order := root.find("TIME_ORDER")) is None:
        root.insert(_after_last(root, "HEADER"), order := Element("TIME_ORDER"))
    order.append(ElementTree.Comment(_GAP))
    root.insert(_after_last(root, "TIME_ORDER", "TIER"), ElementTree.Comment(_GAP))
    return ElementTree.tostring(root, encoding="unicode").split(f"<!--{_GAP}-->")


def _after_last(parent: Element, *tags: str) -> int:
    return max((place for place, child in enumerate(parent, 1) if child.tag in tags), default=0)


def _slots_of(tiers: list[Element]) -> set[str | None]:
    items = [item for tier in tiers for item in tier.iter("ALIGNABLE_ANNOTATION")]
    return {item.get(name) for item in items for name in ("TIME_SLOT_REF1", "TIME_SLOT_REF2")}


def _last_number(root: Element, attribute: str) -> int:
    numbers = (re.search(r"\d{1,18}$", element.get(attribute, "")) for element in root.iter())
    return max((int(number[0]) for number in numbers if number), default=0)


def _complete_header(root: Element, context: Context, last_annotation: int) -> None:
    root.attrib.setdefault(_SCHEMA, f"http://www.mpi.nl/tools/elan/EAFv{root.get('FORMAT', '3.0')}.xsd")
    header = root.findall("HEADER")[0]
    if context.audio and header.find("MEDIA_DESCRIPTOR") is None:
        # ELAN takes what follows `file:` as a plain path, and does not undo percent-encoding.
        path = _NOT_XML.sub(" ", context.audio.resolve().as_posix())
        link = Element(
            "MEDIA_DESCRIPTOR", MEDIA_URL=f"file:{path}" if path[:2] == "//" else f"file:///{path.lstrip('/')}"
        )
        link.set("MIME_TYPE", mimetypes.guess_type(context.audio.name)[0] or "audio/*")
        _link_relative(link, context.audio, context.path)
        if context.origin:
            link.set("TIME_ORIGIN", str(round(1000 * context.origin)))
        header.insert(0, link)
    if (last := header.find("PROPERTY[@NAME='lastUsedAnnotationId']")) is None:
        last = SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId")
    last.text = str(last_annotation)


def _link_relative(link: Element, media: Path, path: Path) -> None:
    with suppress(ValueError):  # on Windows, no relative path leads to another drive
        relative = Path(os.path.relpath(media, path.parent)).as_posix()
        link.set("RELATIVE_MEDIA_URL", _NOT_XML.sub(" ", relative if relative.startswith("../") else f"./{relative}"))


def _independent_type(root: Element) -> str:
    """Return the id of a linguistic type with no constraint and no vocabulary, which is added if there is none."""
    kinds = root.findall("LINGUISTIC_TYPE")
    plain = {"LINGUISTIC_TYPE_ID", "TIME_ALIGNABLE", "GRAPHIC_REFERENCES"}
    for kind in kinds:
        if set(kind.attrib) <= plain and kind.get("TIME_ALIGNABLE") == "true":
            return kind.get("LINGUISTIC_TYPE_ID", "")
    (name,) = free_names(["default-lt"], [kind.get("LINGUISTIC_TYPE_ID", "") for kind in kinds])
    kind = Element("LINGUISTIC_TYPE", GRAPHIC_REFERENCES="false", LINGUISTIC_TYPE_ID=name, TIME_ALIGNABLE="true")
    kind.tail = "\n"
    root.insert(_after_last(root, "HEADER", "TIME_ORDER", "TIER", "LINGUISTIC_TYPE"), kind)
    return name


def _included_type(root: Element) -> str:
    """Add a linguistic type whose annotations lie within their parent's and may have gaps, and return its id."""
    kinds = root.findall("LINGUISTIC_TYPE")
    wanted = {"CONSTRAINTS": _INCLUDED, "GRAPHIC_REFERENCES": "false", "TIME_ALIGNABLE": "true"}
    for kind in kinds:
        if kind.attrib == wanted | {"LINGUISTIC_TYPE_ID": kind.get("LINGUISTIC_TYPE_ID", "")}:
            return kind.attrib["LINGUISTIC_TYPE_ID"]
    (name,) = free_names(["aligned"], [kind.get("LINGUISTIC_TYPE_ID", "") for kind in kinds])
    earlier: tuple[str, ...] = ("HEADER", "TIME_ORDER", "TIER", "LINGUISTIC_TYPE")
    added = [(earlier, Element("LINGUISTIC_TYPE", wanted, LINGUISTIC_TYPE_ID=name))]
    if root.find(f"CONSTRAINT[@STEREOTYPE='{_INCLUDED}']") is None:
        constraint = Element("CONSTRAINT", DESCRIPTION="Lies within its parent, with gaps", STEREOTYPE=_INCLUDED)
        added.append(((*earlier, "LOCALE", "LANGUAGE", "CONSTRAINT"), constraint))
    for after, element in added:
        element.tail = "\n"
        root.insert(_after_last(root, *after), element)
    return name


def _spans(tier: Tier | PointTier, origin: int) -> _Spans:
    """Return times in milliseconds. A point, or an interval that would round to nothing, lasts one."""
    items = tier if isinstance(tier, Tier) else [Interval(point.time, point.time, point.label) for point in tier.points]
    spans, end = [], 0
    for item in items:
        start = max(round(item.start * 1000) - origin, end)
        end = max(round(item.end * 1000) - origin, start + 1)
        spans.append((start, end, item.label))
    return spans


def _escaped(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text))
