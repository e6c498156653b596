"""One list of texts for a whole corpus, as LibriSpeech, LJ Speech, Common Voice, NeMo and Hugging Face have."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from segnet.errors import SegnetError
from segnet.io.files import naming
from segnet.io.recording import is_audio
from segnet.io.text import numbered_lines, read_text
from segnet.io.transcripts import nist, recognisers, tables
from segnet.io.transcripts.account import Account

SUFFIXES = (".txt", ".csv", ".tsv", ".jsonl", ".json", ".data", ".stm", ".ctm", "")

_AUDIO_COLUMNS = "audio_filepath audio_file file_name path audio audio_path wav_filename wav filename file utt_id id"
_NAMED_LINE = re.compile(r'(?:(?:"([^"]+)"|([^|\t]+)(?=[|\t])) *([|\t;,])|([^\s,;]+)([\s,;])) *(.*)')
_FESTIVAL = re.compile(r'\(\s*(\S+)\s+"(.*)"\s*\)')


def read_list(path: Path, encoding: str | None = None) -> dict[str, Path | str]:
    """Map each name in a list, without its audio suffix, to its text. Names in an STM or CTM file map to `file/name`.

    Any text can be read as lines of a name and words, so a file is a list only if its names are those of recordings.
    """
    text = read_text(path, encoding)
    with naming(path):
        layout = nist.layout_of(text, path.suffix)
        if layout:
            recordings = nist.recordings(text, layout, Account())
            return {_key(name): path / name for name in recordings if "/" not in name}
        entries: dict[str, str] = {}
        for name, words in _entries(text):
            key = _key(name)
            # A recording that is listed in several parts has them in order, each as a line.
            entries[key] = f"{entries[key]}\n{words}" if entries.get(key, words) != words else words
        return dict(entries)


def sets_off(path: Path, name: str, encoding: str | None) -> bool:
    """Say whether a line has `name` as prose would not: before a tab or a bar, as a path, or in Festival's form."""
    word = re.escape(name)
    pattern = rf'^\W?(?:\S*[/\\])?{word}(?:"? *[|\t]|\.\w{{3,4}}\b|",|,\S)|^\( *{word} +"|^\S*/{word}\s'
    return re.search(pattern, read_text(path, encoding), re.MULTILINE | re.IGNORECASE) is not None


def _entries(text: str) -> Iterator[tuple[str, str]]:
    if recognisers.recognises(text):
        data = recognisers.load(text)
        items = [item for item in (data if isinstance(data, list) else [data]) if isinstance(item, dict)]
        yield from _named(
            sorted(items, key=lambda item: offset if isinstance(offset := item.get("offset"), int | float) else 0)
        )
        return
    for delimiter in tables.DELIMITERS:
        for skipped, line in enumerate(text[:8192].lstrip().split("\n")[:3]):
            header = [name.lower() for name in next(tables.rows_of(line, delimiter), [])]
            if set(header) & set(_AUDIO_COLUMNS.split()) and set(header) & set(tables.TEXT_COLUMNS.split()):
                tables.check_quotes(text, delimiter)
                rows = list(tables.rows_of(text.lstrip().split("\n", skipped)[skipped], delimiter))[1:]
                yield from _named(_fields(header, row) for row in rows)
                return
    yield from _without_header(text)


def _without_header(text: str) -> Iterator[tuple[str, str]]:
    """Take the column with the most text. LJ Speech has the text again with numbers spelt out, and others a speaker."""
    rows = [row for _, line in numbered_lines(text) if (row := _named_cells(line))]
    sizes: Counter[tuple[int, int]] = Counter()
    for _, cells in rows:
        sizes.update({(len(cells), n): sum(map(str.isalpha, cell)) + cell.count(" ") for n, cell in enumerate(cells)})
    for name, cells in rows:
        filled = [(sizes[len(cells), place], place, cell) for place, cell in enumerate(cells) if cell]
        yield name, max(filled)[-1] if filled else ""


def _named_cells(line: str) -> tuple[str, list[str]] | None:
    if festival := _FESTIVAL.fullmatch(line):
        return festival[1], [festival[2].replace('\\"', '"')]
    found = _NAMED_LINE.fullmatch(line)
    if found is None:
        return None
    name, delimiter, rest = found[1] or found[2] or found[4], found[3] or found[5], found[6]
    is_quoted = delimiter in ",;" and rest.startswith('"')
    first, *others = rest.split(",") if delimiter == "," else [""]
    is_said_twice = " " in first and [first.split(" ")[:2]] == [other.split(" ")[:2] for other in others]
    has_cells = delimiter in "|\t" or is_quoted or is_said_twice or (delimiter == ";" and "; " not in rest)
    return name.strip(), next(tables.rows_of(rest, delimiter), [""]) if has_cells else [rest]


def _fields(header: list[str], row: list[str]) -> dict[str, str]:
    if any(row[len(header) :]):
        if header[-1] not in tables.TEXT_COLUMNS.split():
            raise SegnetError(
                f"the row of '{row[0][:40]}' has more cells than the header; quote cells with the delimiter"
            )
        row = [*row[: len(header) - 1], ", ".join(row[len(header) - 1 :])]
    return dict(zip(header, row, strict=False))


def _named(items: Iterable[dict[str, Any]]) -> Iterator[tuple[str, str]]:
    for item in items:
        name, words = (
            next((item[column] for column in columns.split() if item.get(column) not in (None, "")), None)
            for columns in (_AUDIO_COLUMNS, tables.TEXT_COLUMNS)
        )
        name = name.get("path") if isinstance(name, dict) else name
        if name is not None and isinstance(words, str):
            yield str(name), words


def _key(name: str) -> str:
    path = PurePosixPath(name.strip().replace("\\", "/").lstrip("/"))
    return (path.with_suffix("") if is_audio(Path(path.name)) else path).as_posix()
