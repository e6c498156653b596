"""A user's inventory file: on each line a label, then its IPA, its ARPAbet phone or its broad class."""

import re
from collections.abc import Iterable
from pathlib import Path

from segnet.errors import SegnetError
from segnet.io.files import PathLike, naming
from segnet.io.formats.common import parse_lines
from segnet.io.limits import MAX_INVENTORY_BYTES
from segnet.io.text import read_text
from segnet.phonetics import ENGLISH_PHONES, INVENTORIES, Inventory, Manner, Phone, choose_inventory

_INHERIT = "inherit"
_ENTRY = re.compile(r"(\S+?)(?:\s*[,;]\s*|\s+)([^\s,;]+)[,;]*(?:\s+#.*)?")
_QUOTED_CELL = re.compile(r'(?<![^,;\t])"([^"]*)"(?![^,;\t])')
_OTHER_NAMES = {"trill": "tap", "flap": "tap", "plosive": "stop", "pause": "silence", "diphthong": "vowel"}
_OTHER_NAMES |= dict.fromkeys(("glide", "liquid", "lateral", "semivowel"), "approximant")


def load_inventory(name: PathLike | Inventory, labels: Iterable[str] = (), encoding: str | None = None) -> Inventory:
    """Return the inventory that is named, or is in a file, or for "auto" suits `labels`. It must have every label."""
    if isinstance(name, Inventory):
        return choose_inventory(name, labels)
    path = Path(name)
    is_name = str(name).lower() in ("auto", *INVENTORIES) or (str(name).isalpha() and not path.exists())
    return choose_inventory(str(name) if is_name else _read_inventory(path, encoding), labels)


def unquoted(line: str) -> str:
    """Drop the quotes that a spreadsheet puts around a cell."""
    return _QUOTED_CELL.sub(r"\1", line)


def _read_inventory(path: Path, encoding: str | None) -> Inventory:
    text = read_text(path, encoding, limit=MAX_INVENTORY_BYTES)
    phones: dict[str, Phone] = {}
    base = None
    with naming(path):
        for label, meaning in parse_lines(text, _parse_line):
            if isinstance(meaning, Inventory):
                base = meaning
            elif phones.setdefault(label, meaning) != meaning:
                raise SegnetError(f"the label '{label}' is given two meanings; keep one")
        if not phones and base is None:
            raise SegnetError("no phones; write a label and its IPA or broad class on each line")
    return Inventory(path.name, phones, base)


def _parse_line(line: str) -> tuple[str, Phone | Inventory]:
    entry = _ENTRY.fullmatch(unquoted(line[:1000]))
    if entry is None:
        raise SegnetError(f"cannot read {line[:40]!r}; write a label, then its IPA or broad class")
    label, meaning = entry.groups()
    if label.lower() == _INHERIT:
        return label, choose_inventory(meaning)
    if meaning in ENGLISH_PHONES:
        return label, INVENTORIES["arpabet"][meaning]
    phone = INVENTORIES["broad"].get(_OTHER_NAMES.get(meaning.lower(), meaning)) or INVENTORIES["ipa"].get(meaning)
    if phone is None:
        raise SegnetError(
            f"{meaning[:40]!r} is neither one IPA phone nor a broad class; the classes are {', '.join(Manner)}"
        )
    return label, phone
