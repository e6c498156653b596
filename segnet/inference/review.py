"""What a person should look at after aligning: the least certain files, and the words that no dictionary had.

A note is kept for each file, so that the lists are whole however many runs and shards did the work.
"""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import BinaryIO

from segnet import io
from segnet.annotation import Annotation, Seconds

TO_CHECK = "to_check.csv"
UNKNOWN_WORDS = "unknown_words.csv"
_VERSION = 1


@dataclass(frozen=True)
class Note:
    """How sure the aligner was of a file, and where it was least so."""

    key: str
    made_from: str
    confidence: float | None
    doubt: str | None
    weakest: str | None
    weakest_at: Seconds | None
    unknown_words: list[str]


def save_note(out: Path, key: str, made_from: str, annotation: Annotation) -> None:
    """Keep what the lists need to know of one result."""
    words_first = sorted(annotation.interval_tiers, key=lambda tier: tier.name != "words")
    rated = next(filter(None, ([i for i in tier if i.confidence is not None] for tier in words_first)), [])
    weakest = min(rated, key=lambda interval: interval.confidence or 0.0, default=None)
    label, time = (weakest.label, round(float(weakest.start), 3)) if weakest else (None, None)
    confidence = None if annotation.confidence is None else round(float(annotation.confidence), 3)
    note = Note(key, made_from, confidence, annotation.doubt, label, time, list(annotation.unknown_words))
    with io.atomic_write(_note_path(out, key)) as file:
        file.write(json.dumps({"version": _VERSION, "note": asdict(note)}).encode())


def has_note(out: Path, key: str, made_from: str) -> bool:
    """Say whether a result's note is there, and is of the same making."""
    note = _read_note(out, key)
    return note is not None and note.made_from == made_from


def write_lists(out: Path, keys: Sequence[str], outputs: io.Outputs, of_words: bool) -> list[Note]:
    """Write the files to check, worst first, and if `of_words` the unknown words. Returns the notes in that order."""
    if not of_words and not any((note := _read_note(out, key)) and note.confidence is not None for key in keys):
        return []  # refined by a method that rates nothing
    with outputs.write(out / TO_CHECK) as file:  # shards take turns here, so the last one sees every note
        notes = sorted(filter(None, (_read_note(out, key) for key in keys)), key=_worst_first)
        rows = [(note.key, note.confidence, note.doubt, note.weakest, note.weakest_at) for note in notes]
        _write_rows(file, [("file", "confidence", "doubt", "weakest", "weakest_at"), *rows])
        if of_words:
            with outputs.write(out / UNKNOWN_WORDS) as words:
                _write_rows(words, [("word", "files", "example"), *_unknown_words(notes)])
    return notes


def _unknown_words(notes: list[Note]) -> list[tuple[str, int, str]]:
    counts = Counter(word for note in notes for word in set(note.unknown_words))
    examples = {word: note.key for note in reversed(notes) for word in note.unknown_words}
    return [(word, counts[word], examples[word]) for word in sorted(counts, key=lambda word: (-counts[word], word))]


def _worst_first(note: Note) -> tuple[bool, float, str]:
    return note.doubt is None, 1.0 if note.confidence is None else note.confidence, note.key


def _write_rows(file: BinaryIO, rows: list[tuple]) -> None:
    file.writelines(line.encode(errors="backslashreplace") for line in io.csv_lines(rows))


def _read_note(out: Path, key: str) -> Note | None:
    try:
        stored = json.loads(_note_path(out, key).read_bytes())
        return Note(**stored["note"]) if stored["version"] == _VERSION else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _note_path(out: Path, key: str) -> Path:
    digest = hashlib.blake2b(os.fsencode(key), digest_size=12).hexdigest()
    return out / ".segnet" / "notes" / digest[:2] / digest[2:]
