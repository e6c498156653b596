"""Transcriber's .trs files."""

import re
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from segnet.errors import SegnetError
from segnet.io.transcripts.account import COMMENT, Account
from segnet.io.transcripts.cues import Cue, parse_time
from segnet.io.xml import parse_xml

_REMEDY = "save it again from Transcriber"
_SOUNDS = ("noise", None)  # the other kinds of event mark words that are written out anyway


def recognises(content: bytes) -> bool:
    return re.match(rb"\W*(?:<[?!][^>]*>\s*)*<Trans\b", content[:2048].replace(b"\0", b"")) is not None


def parse(content: bytes, encoding: str | None, account: Account) -> list[Cue]:
    root = parse_xml(content, encoding, _REMEDY)
    if root.tag != "Trans":
        raise SegnetError(f"not a Transcriber file; {_REMEDY}")
    names = {each.get("id", ""): each.get("name") for each in root.iter("Speaker")}
    cues = []
    for turn in root.iter("Turn"):
        speakers = [names.get(code) or code for code in turn.get("speaker", "").split()]
        cues += [cue for cue in _cues(turn, speakers, account) if cue.text.strip()]
    return cues


def _cues(turn: Element, speakers: list[str], account: Account) -> Iterator[Cue]:
    """`Sync` starts a new stretch of the turn, and `Who` gives the floor to another of its speakers."""
    first_speaker = speakers[0] if speakers else None
    stretch = [Cue(turn.text or "", _time(turn, "startTime"), None, first_speaker)]
    for mark in turn:
        inserted = ""
        if mark.tag == "Sync":
            yield from (replace(cue, end=_time(mark, "time")) for cue in stretch)
            stretch = [Cue("", _time(mark, "time"), None, first_speaker)]
        elif mark.tag == "Who":
            by_number = {str(number): name for number, name in enumerate(speakers, 1)}
            stretch.append(replace(stretch[-1], text="", speaker=by_number.get(mark.get("nb", ""), first_speaker)))
        elif mark.tag == "Event" and mark.get("type") in _SOUNDS and mark.get("extent") in ("instantaneous", None):
            inserted = f"[{mark.get('desc', 'noise')}]"
        else:
            account.set_aside(COMMENT, mark.get("desc", ""))
        text = " ".join(f"{stretch[-1].text} {inserted} {mark.tail or ''}".split())
        stretch[-1] = replace(stretch[-1], text=text)
    yield from (replace(cue, end=_time(turn, "endTime")) for cue in stretch)


def _time(element: Element, name: str) -> float | None:
    return parse_time(element.attrib[name]) if element.get(name) else None
