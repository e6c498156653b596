"""Writing an alignment so that the user gets back what the transcript's file had."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from segnet.annotation import Annotation, Interval, Tier
from segnet.annotation.names import SPEAKERS_TIER, earlier_tiers, free_names
from segnet.io.files import read_bytes
from segnet.io.formats import elan, subtitles, textgrid
from segnet.io.formats.common import Context
from segnet.io.labels import read_labels
from segnet.io.limits import MAX_TEXT_BYTES
from segnet.io.transcripts.forms import Document
from segnet.io.transcripts.retiming import matched_lines, retimed
from segnet.phonetics.transcript import Transcript


def extended_file(
    source: Path, document: Document, encoding: str | None, annotation: Annotation, context: Context
) -> Iterator[str]:
    """Yield the user's TextGrid or ELAN file, with the tiers of `annotation` after its own."""
    content = read_bytes(source, MAX_TEXT_BYTES)
    if document.form == "elan":
        return elan.extend(source, content, encoding, annotation, context, document.tiers)
    return textgrid.extend(content, encoding, annotation, context, document.tiers)


def with_their_tiers(source: Path, document: Document, encoding: str | None, annotation: Annotation) -> Annotation:
    """Put the tiers of the user's TextGrid or ELAN file before ours, for writing in another format."""
    theirs = read_labels(source, encoding=encoding).tiers
    replaced = earlier_tiers([tier.name for tier in theirs], document.tiers)
    kept = [tier for place, tier in enumerate(theirs) if place not in replaced]
    names = free_names([tier.name for tier in annotation.tiers], [tier.name for tier in kept])
    ours = [replace(tier, name=name) for tier, name in zip(annotation.tiers, names, strict=True)]
    return replace(annotation, tiers=(*kept, *ours))


def with_speakers(annotation: Annotation, transcript: Transcript) -> Annotation:
    """Add a tier that says who spoke each line, where several speakers share one set of tiers."""
    lines = transcript.lines
    if "utterances" not in annotation or any(line.start is not None for line in lines):
        return annotation
    if len({line.speaker for line in lines} - {None}) < 2:
        return annotation
    heard = matched_lines([line.text for line in lines], annotation["utterances"])
    turns = (Interval(each.start, each.end, lines[index].speaker or "") for index, each in heard)
    return annotation.with_tier(Tier(SPEAKERS_TIER, turns))


def subtitle_file(document: Document | None, annotation: Annotation, format: str, line_length: int) -> Iterator[str]:
    """Yield SRT or WebVTT: the user's subtitles with new times, or else subtitles made from the text."""
    if document is not None and document.form == "subtitles":
        return subtitles.render(retimed(document.cues, annotation, line_length), format)
    return subtitles.render(subtitles.compose(annotation, line_length), format)
