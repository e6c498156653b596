"""ELAN annotation files, written only. ELAN counts whole milliseconds and has no point tiers."""

import mimetypes
import os
import re
from collections.abc import Iterator
from html import escape
from pathlib import Path
from urllib.parse import quote

from segnet.annotation import Annotation, Interval, PointTier, Tier
from segnet.io.formats.common import Context, distinctly_named

# The schema demands a date. A fixed one keeps the same labels the same file.
_OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<ANNOTATION_DOCUMENT AUTHOR="segnet" DATE="1970-01-01T00:00:00+00:00" FORMAT="3.0" VERSION="3.0"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:noNamespaceSchemaLocation="http://www.mpi.nl/tools/elan/EAFv3.0.xsd">
  <HEADER MEDIA_FILE="" TIME_UNITS="milliseconds">
"""
_CLOSING = """  <LINGUISTIC_TYPE GRAPHIC_REFERENCES="false" LINGUISTIC_TYPE_ID="default-lt" TIME_ALIGNABLE="true"/>
</ANNOTATION_DOCUMENT>
"""
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def render(annotation: Annotation, context: Context) -> Iterator[str]:
    tiers = {tier.name: _spans(tier) for tier in distinctly_named(annotation.tiers)}
    times = [time for spans in tiers.values() for start, end, _ in spans for time in (start, end)]
    yield _OPENING
    if context.audio:
        yield _media(context.audio, context.path)
    yield f'    <PROPERTY NAME="lastUsedAnnotationId">{len(times) // 2}</PROPERTY>\n  </HEADER>\n  <TIME_ORDER>\n'
    for slot in sorted(range(len(times)), key=times.__getitem__):
        yield f'    <TIME_SLOT TIME_SLOT_ID="ts{slot + 1}" TIME_VALUE="{times[slot]}"/>\n'
    yield "  </TIME_ORDER>\n"
    number = 0
    for name, spans in tiers.items():
        yield f'  <TIER LINGUISTIC_TYPE_REF="default-lt" TIER_ID="{_escaped(name)}">\n'
        for _, _, label in spans:
            number += 1
            yield (
                f'    <ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="a{number}" '
                f'TIME_SLOT_REF1="ts{2 * number - 1}" TIME_SLOT_REF2="ts{2 * number}">'
                f"<ANNOTATION_VALUE>{_escaped(label)}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>\n"
            )
        yield "  </TIER>\n"
    yield _CLOSING


def _spans(tier: Tier | PointTier) -> list[tuple[int, int, str]]:
    """Return times in milliseconds. A point, or an interval that would round to nothing, lasts one."""
    items = tier if isinstance(tier, Tier) else [Interval(point.time, point.time, point.label) for point in tier.points]
    spans, end = [], 0
    for item in items:
        start = max(round(item.start * 1000), end)
        end = max(round(item.end * 1000), start + 1)
        spans.append((start, end, item.label))
    return spans


def _media(audio: Path, path: Path) -> str:
    relative = quote(os.fsencode(Path(os.path.relpath(audio, path.parent)).as_posix()))
    mime_type = mimetypes.guess_type(audio.name)[0] or "audio/*"
    return (
        f'    <MEDIA_DESCRIPTOR MEDIA_URL="{audio.resolve().as_uri()}" MIME_TYPE="{mime_type}" '
        f'RELATIVE_MEDIA_URL="./{relative}"/>\n'
    )


def _escaped(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text))
