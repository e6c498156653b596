"""Subtitles in TTML, which is also called DFXP."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from xml.etree.ElementTree import Element

from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.io.transcripts.account import COMMENT, READING, TRANSLATION, Account
from segnet.io.transcripts.cues import Cue
from segnet.io.xml import attributes, local_name, parse_xml

_REMEDY = "save it again from a subtitle editor"
_CLOCK = re.compile(r"(\d{1,4}):(\d\d):(\d\d(?:[.,]\d+)?)(?::(\d{1,3})(?:\.\d+)?)?")
_OFFSET = re.compile(r"(\d{1,20}(?:\.\d+)?)(h|ms|m|s|f|t)?")


def recognises(content: bytes) -> bool:
    head = re.sub(rb"<!--.*?-->", b"", content[:4096].replace(b"\0", b""), flags=re.DOTALL)
    return re.match(rb"\W*(?:<[?!][^>]*>\s*)*<(?:\w+:)?tt\b", head) is not None


def parse(content: bytes, encoding: str | None, account: Account) -> list[Cue]:
    root = parse_xml(content, encoding, _REMEDY)
    if local_name(root.tag) != "tt":
        raise SegnetError(f"not a TTML file; {_REMEDY}")
    agents = (each for each in root.iter() if local_name(each.tag) == "agent")
    names = {attributes(agent).get("id", ""): " ".join("".join(agent.itertext()).split()) for agent in agents}
    reader = _Reader(_units(attributes(root)), names, account)
    try:
        return [cue for body in root if local_name(body.tag) == "body" for cue in reader.cues(body, Cue(""))]
    except RecursionError as error:
        raise SegnetError(f"its elements are nested too deeply; {_REMEDY}") from error


def _units(settings: dict[str, str]) -> dict[str | None, Seconds]:
    """Return the seconds in each unit of time."""
    try:
        numerator, denominator = map(float, settings.get("frameRateMultiplier", "1 1").split())
        frame_rate = float(settings.get("frameRate", 30)) * numerator / denominator
        tick_rate = float(settings.get("tickRate", frame_rate if "frameRate" in settings else 1))
        return {"h": 3600, "m": 60, "s": 1, None: 1, "ms": 0.001, "f": 1 / frame_rate, "t": 1 / tick_rate}
    except (ValueError, ZeroDivisionError) as error:
        raise SegnetError(f"its frame rate or tick rate cannot be read; {_REMEDY}") from error


@dataclass
class _Reader:
    units: dict[str | None, Seconds]
    names: dict[str, str]
    account: Account

    def cues(self, element: Element, parent: Cue) -> Iterator[Cue]:
        """Yield the paragraphs in an element. Times count from the parent's start."""
        own = self._timed(element, parent)
        if local_name(element.tag) != "p":
            for child in element:
                yield from self.cues(child, own)
            return
        rows = (" ".join(row.split()) for row in self._text(element).split("\0"))
        spans = [self._timed(child, own) for child in element if child.get("begin")]
        if own.end is None and spans:
            own = Cue("", spans[0].start, spans[-1].end, own.speaker)
        yield Cue("\n".join(filter(None, rows)), own.start, own.end, own.speaker)

    def _timed(self, element: Element, parent: Cue) -> Cue:
        given, origin = attributes(element), parent.start or 0.0
        start = origin + self._seconds(given["begin"]) if "begin" in given else parent.start
        end = origin + self._seconds(given["end"]) if "end" in given else parent.end
        if "dur" in given:
            end = (start or 0.0) + self._seconds(given["dur"])
        agent = given.get("agent", "")
        return Cue("", start, end, self.names.get(agent) or agent or parent.speaker)

    def _text(self, element: Element) -> str:
        """Return the text with a NUL for each line break, and with italics as subtitles mark them."""
        given, name = attributes(element), local_name(element.tag)
        text = escape(element.text or "", quote=False)
        for child in element:
            text += self._text(child) + escape(child.tail or "", quote=False)
        reason = (
            READING if given.get("ruby") == "text" else TRANSLATION if "translation" in given.get("role", "") else ""
        )
        if reason or name == "metadata":
            self.account.set_aside(reason or COMMENT, text)
            return ""
        if name == "br":
            return "\0"
        return f"<i>{text}</i>" if given.get("fontStyle") == "italic" else text

    def _seconds(self, text: str) -> Seconds:
        clock, offset = _CLOCK.fullmatch(text.strip()), _OFFSET.fullmatch(text.strip())
        if clock:
            hours, minutes, seconds, frames = (float((part or "0").replace(",", ".")) for part in clock.groups())
            return 3600 * hours + 60 * minutes + seconds + frames * self.units["f"]
        if offset:
            return float(offset[1]) * self.units[offset[2]]
        raise SegnetError(f"'{text[:40]}' is not a time; {_REMEDY}")
