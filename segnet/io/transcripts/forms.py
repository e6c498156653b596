"""Telling the form of a transcript by its content."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from segnet.errors import SegnetError
from segnet.io.files import naming, read_bytes
from segnet.io.formats import elan, json_labels, textgrid
from segnet.io.formats.common import Context
from segnet.io.limits import MAX_TEXT_BYTES, MAX_TRANSCRIPT_BYTES, MEGABYTE
from segnet.io.recording import label_file
from segnet.io.text import decode
from segnet.io.transcripts import captions, chat, prose, recognisers, tables
from segnet.io.transcripts.cues import Cue, Speakers, in_order, words_joined
from segnet.io.transcripts.tracks import Track, choose, chosen_cues, tracks_of

PROSE_SUFFIXES = (".txt", ".lab")

_TIMIT_SAMPLES = re.compile(r"\A\s*(?:0\s+[1-9]\d{3,}|\d+\s+[1-9]\d{4,})\s+(?=\S)")
_DATA_SUFFIXES = ".json .jsonl .xml .html .htm .yaml .yml .toml .csv .tsv .eaf .textgrid .rttm .ctm .stm .phn .wrd .mlf"
_RTTM = re.compile(r"\s*(?:SPEAKER|SPKR-INFO) .*<NA>")
_OFFICE = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True, slots=True)
class Document:
    """A transcript file's cues, in order. In a file of tiers, `tiers` names those that the cues came from."""

    cues: Sequence[Cue]
    form: Literal["text", "subtitles", "textgrid", "elan"] = "text"
    tiers: tuple[str, ...] = ()


def read_document(path: Path, tiers: Sequence[str] = (), encoding: str | None = None) -> Document:
    """Read a transcript of any form. `file/id` names one recording in an STM or CTM file of many."""
    file = label_file(path)
    content = read_bytes(file, MAX_TEXT_BYTES)
    with naming(file):
        if textgrid.recognises(content):
            return _of_tiers(tracks_of(textgrid.parse(content, encoding, Context(file))), tiers, "textgrid")
        if elan.recognises(content):
            return _of_tiers(_elan_tracks(content, encoding), tiers, "elan")
        if content.startswith(_OFFICE):
            raise prose.refusal("a word processor's or a spreadsheet's own file")
        if len(content) > MAX_TRANSCRIPT_BYTES and not content.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"{", b"[")):
            raise SegnetError(f"larger than the limit of {MAX_TRANSCRIPT_BYTES // MEGABYTE} MB; split the recording")
        text = re.sub(" {3,}", "  ", decode(content, encoding))
        if captions.recognises(text):
            return Document(_tidied(captions.parse(text)), "subtitles")
        return Document(words_joined(_tidied(_cues(text, path, tiers))))


def _tidied(cues: list[Cue]) -> list[Cue]:
    speakers = Speakers()
    return in_order([replace(cue, speaker=speakers.spelling(cue.speaker)) for cue in cues])


def _cues(text: str, path: Path, tiers: Sequence[str]) -> list[Cue]:
    if _RTTM.match(text):
        raise prose.refusal("RTTM, a list of timed labels with no words")
    if chat.recognises(text):
        return chat.parse(text)
    if recognisers.recognises(text):
        if json_labels.recognises(text[:4096]):
            return chosen_cues(tracks_of(json_labels.parse(text, Context(path))), tiers)
        return recognisers.parse(text)
    if recordings := tables.nist_recordings(text):
        if len(recordings) == 1:
            return next(iter(recordings.values()))
        if (cues := recordings.get(path.name) or recordings.get(path.stem)) is None:
            raise SegnetError(f"holds {len(recordings)} recordings, and none has this one's name; check the names")
        return cues
    if (cues := tables.parse(text, tiers)) is not None:
        return cues
    if path.suffix.lower() in _DATA_SUFFIXES.split():
        raise prose.refusal(f"a {path.suffix} file with no times and text that can be found")
    return prose.parse(
        _TIMIT_SAMPLES.sub("", text) if len(re.findall(r"^\d+\s+\d{4,}\s", text, re.MULTILINE)) < 2 else text
    )


def _of_tiers(tracks: list[Track], names: Sequence[str], form: Literal["textgrid", "elan"]) -> Document:
    used = tuple(track.name for track in choose(tracks, names))
    return Document(words_joined(in_order(chosen_cues(tracks, names))), form, used)


def _elan_tracks(content: bytes, encoding: str | None) -> list[Track]:
    return [
        Track(tier.name, [Cue(i.label, i.start, i.end) for i in tier.intervals], tier.participant, tier.root, tier.part)
        for tier in elan.read_tiers(content, encoding)
    ]
