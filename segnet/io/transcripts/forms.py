"""The forms of transcripts. A file's form is the one that is named, or that its suffix or else its content shows."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from segnet.errors import SegnetError, suggest
from segnet.io.files import naming, read_bytes, warn
from segnet.io.formats import elan, json_labels, textgrid
from segnet.io.formats.common import Context
from segnet.io.limits import MAX_TEXT_BYTES, MAX_TRANSCRIPT_BYTES, MEGABYTE
from segnet.io.recording import label_file
from segnet.io.text import decode
from segnet.io.transcripts import captions, chat, docx, nist, prose, recognisers, tables, transcriber, ttml
from segnet.io.transcripts.account import Account
from segnet.io.transcripts.cues import Cue, Speakers, in_order, with_usable_times, words_joined
from segnet.io.transcripts.tracks import Track, choose, cues_of, speakers_of, tracks_of
from segnet.io.written import our_tiers

PROSE_SUFFIXES = (".txt", ".lab")
VERBATIM = "text"
"""The form in which every word is speech."""
SUBTITLES = ("subtitles", "ttml")

_DATA_SUFFIXES = ".json .jsonl .xml .html .htm .yaml .yml .toml .csv .tsv .eaf .textgrid .rttm .ctm .stm .phn .wrd .mlf"
_DATA_SUFFIXES += " .trs .ttml .dfxp .docx .scc"
_OFFICE = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True, slots=True)
class Document:
    """A transcript file's cues, in order. In a file of tiers, `tiers` names those that the cues came from.

    In an ELAN file, `parents` has for each speaker the tier that gives the cues their times.
    """

    cues: Sequence[Cue]
    form: str = "prose"
    tiers: tuple[str, ...] = ()
    set_aside: Sequence[tuple[str, str]] = ()
    parents: Mapping[str | None, str] = field(default_factory=dict)


@dataclass
class _Source:
    """A file that is being read. `path` may go on with the name of one recording in `file`."""

    path: Path
    file: Path
    content: bytes
    encoding: str | None
    wanted_tiers: Sequence[str]
    used_tracks: Sequence[Track] = ()
    account: Account = field(default_factory=Account)

    @cached_property
    def text(self) -> str:
        if docx.recognises(self.content):
            return docx.text_of(self.content, self.account)
        if self.content.startswith(_OFFICE):
            raise prose.refusal("a word processor's or a spreadsheet's own file")
        return re.sub(" {3,}", "  ", decode(self.content, self.encoding))

    @cached_property
    def short_text(self) -> str:
        """The text, for the forms that hold little else than the words."""
        if len(self.text) > MAX_TRANSCRIPT_BYTES:
            raise SegnetError(f"larger than the limit of {MAX_TRANSCRIPT_BYTES // MEGABYTE} MB; split the recording")
        return self.text

    def from_tracks(self, tracks: Sequence[Track]) -> list[Cue]:
        ours = our_tiers(self.file, [track.name for track in tracks], by_names=True)
        chosen = choose(tracks, self.wanted_tiers, ours)
        self.used_tracks = chosen
        return cues_of(chosen, [track for track in tracks if track.name not in ours], self.account)


def _textgrid(source: _Source) -> list[Cue]:
    return source.from_tracks(tracks_of(textgrid.parse(source.content, source.encoding, Context(source.file))))


def _elan(source: _Source) -> list[Cue]:
    tracks = [
        Track(tier.name, [Cue(i.label, i.start, i.end) for i in tier.intervals], tier.participant, tier.root, tier.part)
        for tier in elan.read_tiers(source.content, source.encoding)
    ]
    return source.from_tracks(tracks)


def _json(source: _Source) -> list[Cue]:
    if json_labels.recognises(source.text[:4096]):
        return source.from_tracks(tracks_of(json_labels.parse(source.text, Context(source.path))))
    return recognisers.parse(source.text, source.account)


def _nist(source: _Source, layout: str) -> list[Cue]:
    recordings = nist.recordings(source.short_text, layout, source.account)
    if len(recordings) < 2:
        return next(iter(recordings.values()), [])
    cues = recordings.get(source.path.name) or recordings.get(source.path.stem)
    if cues is None:
        raise SegnetError(f"holds {len(recordings)} recordings, and none has this one's name; check the names")
    return cues


def _table(source: _Source) -> list[Cue]:
    cues = tables.parse(source.short_text, source.wanted_tiers, source.account)
    if cues is None:
        raise prose.refusal("not a table with times and text")
    return cues


def _prose(source: _Source) -> list[Cue]:
    if source.file.suffix.lower() in _DATA_SUFFIXES.split() and not docx.recognises(source.content):
        raise prose.refusal(f"a {source.file.suffix} file with no times and text that can be found")
    return prose.parse(source.short_text)


class _Form(NamedTuple):
    """`names` has the values of `transcript_format=` that choose the form, which are also its suffixes."""

    names: str
    recognises: Callable[[_Source], bool]
    parse: Callable[[_Source], list[Cue]]


# In the order in which the content is tried.
_FORMS = {
    "textgrid": _Form("textgrid", lambda source: textgrid.recognises(source.content), _textgrid),
    "elan": _Form("elan eaf", lambda source: elan.recognises(source.content), _elan),
    "transcriber": _Form(
        "transcriber trs",
        lambda source: transcriber.recognises(source.content),
        lambda source: transcriber.parse(source.content, source.encoding, source.account),
    ),
    "ttml": _Form(
        "ttml dfxp",
        lambda source: ttml.recognises(source.content),
        lambda source: ttml.parse(source.content, source.encoding, source.account),
    ),
    "subtitles": _Form(
        "subtitles srt vtt sbv ass ssa",
        lambda source: captions.recognises(source.text),
        lambda source: captions.parse(source.short_text, source.account),
    ),
    "chat": _Form(
        "chat cha",
        lambda source: chat.recognises(source.text),
        lambda source: chat.parse(source.short_text, source.account),
    ),
    "json": _Form("json jsonl", lambda source: recognisers.recognises(source.text), _json),
    "ctm": _Form(
        "ctm",
        lambda source: nist.layout_of(source.text, source.file.suffix) == "ctm",
        lambda source: _nist(source, "ctm"),
    ),
    "stm": _Form(
        "stm",
        lambda source: nist.layout_of(source.text, source.file.suffix) == "stm",
        lambda source: _nist(source, "stm"),
    ),
    "table": _Form("table csv tsv", lambda source: tables.recognises(source.short_text), _table),
    "prose": _Form("prose docx", lambda source: True, _prose),
    VERBATIM: _Form(VERBATIM, lambda source: False, lambda source: prose.verbatim(source.short_text)),
}
_BY_NAME = {name: form for form, each in _FORMS.items() for name in each.names.split()}


def form_named(name: str | None) -> str | None:
    """Return the form that a value of `transcript_format=` stands for, or None if the file is to show it."""
    if name is None or name in ("auto", "docx"):
        return None
    if str(name).lower() not in _BY_NAME:
        raise SegnetError(f"transcript_format={name}: no such form; {suggest(str(name), _BY_NAME)}")
    return _BY_NAME[name.lower()]


def read_document(
    path: Path, tiers: Sequence[str] = (), encoding: str | None = None, form: str | None = None
) -> Document:
    """Read a transcript of any form. `file/id` names one recording in an STM or CTM file of many."""
    file = label_file(path)
    source = _Source(path, file, read_bytes(file, MAX_TEXT_BYTES), encoding, tiers)
    with naming(file):
        if form in ("prose", VERBATIM):
            cues = (prose.lines_of if form == "prose" else prose.verbatim)(source.short_text)
            return Document(cues, form, set_aside=source.account)
        is_named, form = form is not None, form or _shown_form(source)
        cues = _FORMS[form].parse(source)
        if is_named and not cues and not _FORMS[form].recognises(source):
            raise SegnetError(f"is not in the form '{form}' that transcript_format= names")
        if tiers and not source.used_tracks and form != "table":
            warn(f"transcript_tier= has no effect on a transcript that is read as {form}")
        speakers = Speakers()
        if form not in ("textgrid", "elan"):
            cues = [replace(cue, speaker=speakers.spelling(cue.speaker)) for cue in cues]
        cues = in_order(with_usable_times(cues, file))
        lines = cues if form in SUBTITLES else words_joined(cues)
        tracks = source.used_tracks if form in ("textgrid", "elan") else ()
        parents: dict[str | None, str] = {}
        if form == "elan" and len(lines) == len(cues):
            parents = {name: track.root or track.name for name, track in zip(speakers_of(tracks), tracks, strict=True)}
        return Document(lines, form, tuple(track.name for track in tracks), source.account, parents)


def _shown_form(source: _Source) -> str:
    """A telling suffix comes first, unless the content is not of that form at all."""
    of_suffix = _BY_NAME.get(source.file.suffix.lower().lstrip("."), "prose")
    # A table is known by no mark of its own, so a .csv file may yet be something else.
    candidates = [of_suffix, *_FORMS] if of_suffix not in ("prose", "table") else list(_FORMS)
    if source.content.startswith(_OFFICE[0]):
        candidates = candidates[candidates.index("subtitles") :]
    return next(form for form in candidates if _FORMS[form].recognises(source))
