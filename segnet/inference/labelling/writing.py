"""Writing one result: the tiers that were asked for, within the user's own file if there is one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO

from segnet import io
from segnet.annotation import Annotation, PointTier, Tier
from segnet.errors import SegnetError, suggest
from segnet.inference.labelling.options import Layout
from segnet.inference.reviewing import review
from segnet.io.files import naming
from segnet.io.formats import subtitles
from segnet.io.formats.common import Context
from segnet.io.giving_back import Merger, UsersFile
from segnet.io.transcripts.forms import SUBTITLES, Document
from segnet.io.transcripts.results import within_lines
from segnet.io.transcripts.retiming import retimed
from segnet.phonetics import Transcript


@dataclass(frozen=True)
class Given:
    """What the user gave with a recording: a transcript with its document, and a file of tiers that is to come back.

    `keys` are those of the run that hold for this recording alone.
    """

    transcript: Transcript | None = None
    document: Document | None = None
    theirs: UsersFile | None = None
    reader: io.TranscriptReader | None = None
    keys: dict[str, Any] = field(default_factory=dict)


def write_result(
    file: BinaryIO, path: Path, recording: io.Recording, annotation: Annotation, given: Given, layout: Layout
) -> Annotation:
    """Write the label file for `path`, and return our tiers in it, under the names that they have there."""
    if layout.dependent_tiers:
        annotation = within_lines(annotation, _with_parents(given, path))
    if layout.graphemes and given.reader:
        annotation = _with_graphemes(annotation, given.reader)
    with naming(path):
        ours = _chosen(annotation, layout.tiers)
        ours = review.with_doubts(ours) if layout.mark_doubts else ours
        pieces = _subtitles(annotation, given, layout)

    everything = ours
    is_in_place = given.theirs is not None and path.resolve() == given.theirs.path.resolve()
    if given.theirs and layout.holds_many_tiers and (is_in_place or not layout.tiers):
        merger, ours = _merger(given.theirs, given, ours, layout)
        if given.theirs.format == layout.format:
            pieces = merger.extended(ours, Context(path, None, recording.path, recording.start))
        everything, ours = merger.all_tiers(ours), merger.all_of_ours(ours)

    if pieces is None:
        only = layout.tiers[0] if layout.tiers and not layout.holds_many_tiers else None
        labels = annotation if only else everything
        io.write_labels(labels, path, layout.format, tier=only, audio=recording.path, file=file, origin=recording.start)
    else:
        file.writelines(piece.encode(errors="replace") for piece in pieces)
    return ours


def _with_graphemes(annotation: Annotation, reader: io.TranscriptReader) -> Annotation:
    """Add each speaker's tier of graphemes after that of the phones."""
    words = {tier.speaker: tier for tier in annotation.of_kind("words")}
    tiers: list[Tier | PointTier] = []
    for tier in annotation.tiers:
        tiers.append(tier)
        if isinstance(tier, Tier) and tier.kind == "phones" and tier.speaker in words:
            tiers.append(reader.graphemes(words[tier.speaker], tier))
    return replace(annotation, tiers=tuple(tiers))


def _chosen(annotation: Annotation, names: Sequence[str]) -> Annotation:
    """Keep the named tiers, or each speaker's of the named kinds, in that order and speaker by speaker."""
    if not names:
        return annotation
    by_name = [_named(annotation, name) for name in names]
    speakers = list(dict.fromkeys(tier.speaker for tier in annotation.tiers))
    tiers = sorted((tier for each in by_name for tier in each), key=lambda tier: speakers.index(tier.speaker))
    return replace(annotation, tiers=tuple(tiers))


def _named(annotation: Annotation, name: str) -> list[Tier | PointTier]:
    tiers = [tier for tier in annotation.tiers if name in (tier.name, tier.kind)]
    if not tiers:
        raise SegnetError(f"has no tier '{name}'; {suggest(name, {tier.kind for tier in annotation.tiers})}")
    return tiers


def _subtitles(annotation: Annotation, given: Given, layout: Layout) -> Iterator[str] | None:
    """Give the user's subtitles new times, or else make subtitles from the text."""
    if layout.format not in subtitles.FORMATS or layout.tiers:
        return None
    if given.transcript and given.document and given.document.form in SUBTITLES:
        cues = retimed(given.document.cues, given.transcript, annotation, layout.line_length)
    else:
        cues = subtitles.compose(annotation, layout.line_length)
    return subtitles.render(cues, layout.format)


def _with_parents(given: Given, path: Path) -> Transcript:
    if given.transcript is None or given.document is None or not given.document.parents:
        raise SegnetError(f"{path}: dependent_tiers=true needs an ELAN file of utterances as the transcript")
    return given.transcript


def _merger(theirs: UsersFile, given: Given, ours: Annotation, layout: Layout) -> tuple[Merger, Annotation]:
    """Decide which of our earlier tiers the new ones replace, and name the new ones."""
    lines = given.transcript.lines if given.transcript else ()
    speakers = {line.speaker for line in lines} | {tier.speaker for tier in ours.tiers}
    earlier = {tier.speaker for tier in theirs.our_earlier_tiers()}
    if len(speakers - {None}) == 1 and speakers - {None} <= earlier:  # one of several speakers is aligned again
        (speaker,) = speakers - {None}
        ours = replace(ours, tiers=tuple(type(tier).of(tier.kind, tier, speaker) for tier in ours.tiers))  # type: ignore[arg-type]
    text_tiers = given.document.tiers if given.document else ()
    fills = () if given.transcript else [tier.name for tier in ours.tiers]
    replaced = theirs.outdated_by(speakers, {tier.kind for tier in ours.tiers}, text_tiers, fills)
    parents = given.document.parents if given.document and layout.dependent_tiers else {}
    merger = Merger(theirs, replaced, parents)
    return merger, merger.named(ours)
