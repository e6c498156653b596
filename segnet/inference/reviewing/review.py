"""What a person should look at after aligning: the places in doubt, and the words that were unknown or not said.

A note is kept for each file, so that the lists are whole however many runs and shards did the work.
"""

import hashlib
import json
import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import BinaryIO

from segnet import io
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.annotation.names import TO_CHECK_TIER
from segnet.phonetics import Transcript

TO_CHECK = "to_check.csv"
UNKNOWN_WORDS = "unknown_words.csv"
UNSAID_WORDS = "unsaid_words.csv"
SET_ASIDE = "set_aside.csv"
_VERSION = 1
_MOST_PLACES = 10  # of one file, in the list


@dataclass(frozen=True)
class Note:
    """How sure the aligner was of a file, and where it was least so. `source` gave the pronunciations.

    `form` is the one in which the transcript was read, and `set_aside` has its other text under each reason.
    """

    key: str
    made_from: str
    confidence: float | None
    doubt: str | None
    weakest: str | None
    weakest_at: Seconds | None
    unknown_words: list[str]
    unsaid_words: list[str] = field(default_factory=list)
    places: str = ""
    source: str = ""
    form: str = ""
    set_aside: dict[str, str] = field(default_factory=dict)


def save_note(out: Path, key: str, made_from: str, annotation: Annotation, read: Transcript | None = None) -> None:
    """Keep what the lists need to know of one result."""
    words = annotation.of_kind("words")
    choices = ([word for tier in words for word in tier], *annotation.interval_tiers)
    rated = next(filter(None, ([i for i in tier if i.confidence is not None] for tier in choices)), [])
    weakest = min(rated, key=lambda interval: interval.confidence or 0.0, default=None)
    label, time = (weakest.label, round(float(weakest.start), 3)) if weakest else (None, None)
    confidence = None if annotation.confidence is None else round(float(annotation.confidence), 3)
    worst = sorted(annotation.to_check, key=_weight, reverse=True)[:_MOST_PLACES]
    places = "; ".join(f"{place.start:.2f}-{place.end:.2f} s: {place.label}" for place in worst)
    unknown, unsaid = list(annotation.unknown_words), list(annotation.unsaid_words)
    source, form = (read.source, read.form) if read else ("", "")
    pieces = defaultdict(list)
    for reason, text in annotation.set_aside:
        pieces[reason].append(text)
    aside = {reason: " | ".join(texts) for reason, texts in pieces.items()}
    note = Note(key, made_from, confidence, annotation.doubt, label, time, unknown, unsaid, places, source, form, aside)
    with io.atomic_write(_note_path(out, key)) as file:
        file.write(json.dumps({"version": _VERSION, "note": asdict(note)}).encode())


def with_doubts(annotation: Annotation) -> Annotation:
    """Add a tier of the places to check. Those that overlap become one, with all their reasons."""
    places: list[Interval] = []
    for place in sorted(annotation.to_check, key=lambda place: place.start):
        if places and place.start < places[-1].end:
            reasons = dict.fromkeys([*places[-1].label.split("; "), place.label])
            confidence = min(places[-1].confidence or 0.0, place.confidence or 0.0)
            places[-1] = Interval(places[-1].start, max(places[-1].end, place.end), "; ".join(reasons), confidence)
        else:
            places.append(place)
    return replace(annotation, tiers=(*annotation.tiers, Tier(TO_CHECK_TIER, places)))


def _weight(place: Interval) -> float:
    """Return about how many seconds of a place are wrong."""
    return max(place.duration, 0.5) * (1 - (place.confidence or 0.0))


def has_note(out: Path, key: str, made_from: str) -> bool:
    """Say whether a result's note is there, and is of the same making."""
    note = _read_note(out, key)
    return note is not None and note.made_from == made_from


def write_lists(out: Path, keys: Sequence[str], outputs: io.Outputs, of_words: bool) -> list[Note]:
    """Write the files to check, worst first, and if `of_words` the lists of words. Returns the notes in order."""
    if not of_words and not any((note := _read_note(out, key)) and note.confidence is not None for key in keys):
        return []  # refined by a method that rates nothing
    with outputs.write(out / TO_CHECK) as file:  # shards take turns here, so the last one sees every note
        notes = sorted(filter(None, (_read_note(out, key) for key in keys)), key=_worst_first)
        rows = [(note.key, note.confidence, note.doubt, note.weakest, note.weakest_at, note.places) for note in notes]
        _write_rows(file, [("file", "confidence", "doubt", "weakest", "weakest_at", "places"), *rows])
        if of_words:
            with outputs.write(out / UNKNOWN_WORDS) as words:
                _write_rows(words, [("word", "files", "example"), *_unknown_words(notes)])
            unsaid = [
                (note.key, len(note.unsaid_words), " ".join(note.unsaid_words)) for note in notes if note.unsaid_words
            ]
            if unsaid or (out / UNSAID_WORDS).exists():
                with outputs.write(out / UNSAID_WORDS) as words:
                    _write_rows(words, [("file", "count", "words"), *unsaid])
            aside = [(note.key, why, word_count(text), text) for note in notes for why, text in note.set_aside.items()]
            if aside or (out / SET_ASIDE).exists():
                with outputs.write(out / SET_ASIDE) as words:
                    _write_rows(words, [("file", "reason", "count", "text"), *aside])
    return notes


def word_count(text: str) -> int:
    return sum(any(map(str.isalnum, word)) for word in text.split())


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
