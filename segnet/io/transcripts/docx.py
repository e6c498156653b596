"""The text of Word's .docx files."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from segnet.errors import SegnetError
from segnet.io.limits import MAX_TEXT_BYTES, MEGABYTE
from segnet.io.transcripts.account import COMMENT, HEADING, READING, Account
from segnet.io.xml import local_name, parse_xml

_REMEDY = "save it again from Word, or as plain text"
_BODY = "word/document.xml"
_BESIDE = {"word/comments": COMMENT, "word/footnotes": COMMENT, "word/endnotes": COMMENT}
_BESIDE |= {"word/header": HEADING, "word/footer": HEADING}
_SYMBOLS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_NOT_SHOWN = ("pPr", "rPr", "Fallback", "moveFrom")


def recognises(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04") and _BODY.encode() in content


def text_of(content: bytes, account: Account) -> str:
    """Return a line for each paragraph and each row of a table, whose cells are parted by tabs."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in archive.namelist():
                for start, reason in _BESIDE.items():
                    if name.startswith(start) and name.endswith(".xml"):
                        account.set_aside(reason, _text(_part(archive, name), account))
            return _text(_part(archive, _BODY), account)
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, ValueError, RuntimeError, OSError) as error:
        raise SegnetError(f"not a whole .docx file ({error}); {_REMEDY}") from error


def _part(archive: zipfile.ZipFile, name: str) -> Element:
    with archive.open(name) as file:
        content = file.read(MAX_TEXT_BYTES + 1)
    if len(content) > MAX_TEXT_BYTES:
        raise SegnetError(f"its text is over the limit of {MAX_TEXT_BYTES // MEGABYTE} MB; split the recording")
    return parse_xml(content, None, _REMEDY)


def _text(element: Element, account: Account) -> str:
    return "".join(_pieces(element, account))


def _pieces(element: Element, account: Account) -> Iterator[str]:
    name = local_name(element.tag)
    if name == "t":
        yield element.text or ""
    elif name == "delText":
        account.set_aside("deleted", element.text or "")
    elif name == "rt":
        account.set_aside(READING, "".join(element.itertext()))
    elif name in _SYMBOLS:
        yield _SYMBOLS[name]
    elif name == "tr":
        cells = (child for child in element if local_name(child.tag) == "tc")
        yield "\t".join(" ".join(_text(cell, account).split()) for cell in cells) + "\n"
    elif name not in _NOT_SHOWN:
        for child in element:
            yield from _pieces(child, account)
        yield "\n" if name == "p" else ""
