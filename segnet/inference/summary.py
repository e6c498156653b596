"""What a run of `infer` or `realign` did, as a record and as the run's last lines."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from segnet.annotation import Seconds
from segnet.inference.reviewing import review
from segnet.io.files import warn
from segnet.reporting import count, listed, log


@dataclass(frozen=True)
class InferResult:
    """What `infer` did.

    Attributes:
        out: The folder of the results.
        files: The label file of each recording, by its key, which is its relative path with no suffix.
        skipped: The keys among them that an earlier run had already done.
        duration: The seconds of audio that this run labelled.
        doubtful: The reason for each alignment that should be checked, by key, the worst first.
        unknown_words: The words that were not in the dictionary.
        unsaid_words: The words that were written but not heard, by key.
    """

    out: Path
    files: dict[str, Path]
    skipped: tuple[str, ...]
    duration: Seconds
    doubtful: dict[str, str]
    unknown_words: tuple[str, ...]
    unsaid_words: dict[str, tuple[str, ...]]


def summarise(
    out: Path, files: dict[str, Path], durations: dict[str, Seconds | None], notes: Sequence[review.Note]
) -> InferResult:
    """Log what was done. A recording's duration is None if an earlier run had done it."""
    skipped = tuple(sorted(key for key, duration in durations.items() if duration is None))
    seconds = sum(filter(None, durations.values()))
    if files:
        already = f"; {count(len(skipped), 'file')} already done" if skipped else ""
        log.info(f"labelled {count(len(files) - len(skipped), 'file')} ({_length(seconds)}) in {out}{already}")
    _log_reading(out, notes)
    doubtful, unknown, unsaid = _doubtful(out, notes), _unknown(out, notes), _unsaid(out, notes)
    return InferResult(out, files, skipped, seconds, doubtful, unknown, unsaid)


def _log_reading(out: Path, notes: Sequence[review.Note]) -> None:
    forms = Counter(note.form for note in notes if note.form)
    aside: Counter[str] = Counter()
    for note in notes:
        aside.update({reason: review.word_count(text) for reason, text in note.set_aside.items()})
    if forms:
        read = ", ".join(f"{count(number, 'transcript')} as {form}" for form, number in forms.most_common())
        reasons = ", ".join(f"{number} as {reason}" for reason, number in aside.most_common())
        rest = f"{count(aside.total(), 'word')} ({reasons}); see {out / review.SET_ASIDE}" if aside else "nothing"
        log.info(f"read {read}, and set aside {rest}")
    sources = sorted({note.source for note in notes if note.source})
    if sources:
        log.info(f"pronunciations came from {listed(sources, 3)}")


def _doubtful(out: Path, notes: Sequence[review.Note]) -> dict[str, str]:
    doubtful = {note.key: note.doubt for note in notes if note.doubt}
    if doubtful:
        key, doubt = next(iter(doubtful.items()))
        warn(f"low confidence in {count(len(doubtful), 'file')}, worst {key} ({doubt}); see {out / review.TO_CHECK}")
    return doubtful


def _unknown(out: Path, notes: Sequence[review.Note]) -> tuple[str, ...]:
    words = sorted({word for note in notes for word in note.unknown_words})
    if words:
        advice = f"see {out / review.UNKNOWN_WORDS}"
        if len(words) > 20 and any("English" in note.source for note in notes):
            advice += ", and if the text is not English, give language=, spelling= or dictionary="
        warn(f"{count(len(words), 'word')} not in the dictionary ({listed(words, 5)}); {advice}")
    return tuple(words)


def _unsaid(out: Path, notes: Sequence[review.Note]) -> dict[str, tuple[str, ...]]:
    unsaid = {note.key: tuple(note.unsaid_words) for note in notes if note.unsaid_words}
    if unsaid:
        total = count(sum(map(len, unsaid.values())), "word")
        warn(f"left out {total} that were not heard, in {count(len(unsaid), 'file')}; see {out / review.UNSAID_WORDS}")
    return unsaid


def _length(seconds: float) -> str:
    value, unit = (
        (seconds, "s") if seconds < 120 else (seconds / 60, "min") if seconds < 7200 else (seconds / 3600, "h")
    )
    return f"{value:.1f} {unit} of audio"
