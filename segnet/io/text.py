"""The one place where bytes become text."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from segnet.errors import SegnetError
from segnet.io.files import PathLike, naming, read_bytes
from segnet.io.limits import MAX_TEXT_BYTES, MAX_TEXT_LINES
from segnet.text.markup import TERMINAL_COLOUR

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LATIN_PAGES = ("cp1252", "cp1250", "cp1254")
# Marks of other scripts and of old Mac text, when read as Latin: an accented letter with no plain one beside it,
# a capital inside a word, or a sign between two letters.
_NOT_LATIN = re.compile(r"(?<![A-Za-z])[À-ÿ](?![A-Za-z])|[a-z][À-ÞŠŽŒŸ]|[A-Za-z][¡-³µ-¿‚ƒ„†‡ˆ‰‹˜™›š][A-Za-z]")


class UnknownEncodingError(SegnetError):
    """Text in a legacy code page, which only the user can name."""


def read_text(path: PathLike, encoding: str | None = None, *, limit: int = MAX_TEXT_BYTES) -> str:
    """Read a text file as NFC with `\\n` line ends. `encoding` names the code page of files that are not Unicode."""
    content = read_bytes(Path(path), limit)
    with naming(path):
        return decode(content, encoding)


def decode(content: bytes, encoding: str | None = None, *, compose: bool = True) -> str:
    """Do as `read_text` for bytes. Without `compose`, accents stay in the form that the file has."""
    if max(content.count(b"\n"), content.count(b"\r")) > MAX_TEXT_LINES:
        raise SegnetError(f"longer than the limit of {MAX_TEXT_LINES:,} lines; split it into several files")
    text = _decode(content, encoding).replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise SegnetError("not a text file; check that it is the file you meant")
    text = TERMINAL_COLOUR.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    return unicodedata.normalize("NFC", text) if compose else text


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line that is not blank, trimmed, with its number."""
    for number, match in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        if line := match[0].strip():
            yield number, line


def _decode(content: bytes, encoding: str | None) -> str:
    if unicode := _unicode_form(content):
        return _decode_as(content, unicode)
    if encoding and content.isascii():
        return _decode_as(content, encoding)
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            return _decode_as(content, encoding)
        readings = {content.decode(page, errors="replace") for page in _LATIN_PAGES}
        text = readings.pop()
        if readings or "\ufffd" in text or _NOT_LATIN.search(text):
            line = content.count(b"\n", 0, error.start) + 1
            raise UnknownEncodingError(
                f"line {line} is not UTF-8, and its code page cannot be told; "
                "save the file as UTF-8, or name its encoding, as in encoding=cp1252 or encoding=cp1251"
            ) from error
        return text


def _unicode_form(content: bytes) -> str | None:
    """Tell the encoding from a byte-order mark, or else UTF-16 from the side on which its zero bytes fall."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(head) / 50, 1):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except LookupError as error:
        raise SegnetError(f"encoding={encoding} is not known; use a name such as cp1252, koi8-r or gbk") from error
    except UnicodeError as error:
        raise SegnetError(f"not valid {encoding} text; save it again as UTF-8, or correct encoding=") from error
