"""SRT and WebVTT subtitles, made from the aligned text."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import accumulate, pairwise
from typing import NamedTuple

from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.errors import SegnetError
from segnet.io.formats.common import Context
from segnet.phonetics import spoken

FORMATS = ("srt", "vtt")
LINE_LENGTH = 42
STYLE = re.compile(r"(</?[ibu]>)|</?font\b[^<>]*>|\{\\[^{}]*\}", re.IGNORECASE)

_LONGEST: Seconds = 7.0
_SHORTEST: Seconds = 1.0
_PAUSE: Seconds = 0.7  # one that is this long always ends a subtitle
_SENTENCE_END = re.compile(r"[.!?…。！？؟۔।։።]\W*$")
_CLAUSE_END = re.compile(r"[,;:–—，、；：،]\W*$")
_ABBREVIATION = re.compile(r"\W*(?:(?:\w\.){2,}|[^\W\dI]\.|\d{1,2}\.|(?:Mrs?|Ms|Dr|Prof|St|Mt|Sra?|Mme|vs|No|Nr)\.)\s*")
_OPENING = re.compile(r"[«“‘„¿¡(\[「『][\s«“‘„¿¡(\[「『]*$")


@dataclass(frozen=True, slots=True)
class Subtitle:
    """`text` has its line breaks, and may have the tags that `STYLE` matches."""

    start: Seconds
    end: Seconds
    text: str
    speaker: str = ""


class Piece(NamedTuple):
    """A token with the punctuation and any space that follow it."""

    start: Seconds
    end: Seconds
    text: str
    ends_line: bool = False


def render_srt(annotation: Annotation, context: Context) -> Iterator[str]:
    return render(compose(annotation), "srt")


def render_vtt(annotation: Annotation, context: Context) -> Iterator[str]:
    return render(compose(annotation), "vtt")


def render(subtitles: Iterable[Subtitle], format: str) -> Iterator[str]:
    if format == "vtt":
        yield "WEBVTT\n\n"
    for number, each in enumerate(subtitles, 1):
        start = round(1000 * max(each.start, 0))
        timing = f"{_clock(start)} --> {_clock(max(round(1000 * each.end), start + 1))}"
        if format == "srt":
            yield f"{number}\n{timing.replace('.', ',')}\n{each.text.replace('-->', '→')}\n\n"
        else:
            parts = enumerate(STYLE.split(each.text))
            text = "".join((part or "").lower() if index % 2 else escape(part, quote=False) for index, part in parts)
            yield f"{timing}\n{f'<v {escape(each.speaker, quote=False)}>' if each.speaker else ''}{text}\n\n"


def compose(annotation: Annotation, line_length: int = LINE_LENGTH) -> list[Subtitle]:
    """Make subtitles of at most two lines from each speaker's `text` tier, or else from the words."""
    tiers = annotation.interval_tiers
    sources = _last_of_each_speaker(annotation, "text") or _last_of_each_speaker(annotation, "words")
    utterances = _last_of_each_speaker(annotation, "utterances")
    if not sources and len(tiers) != 1:
        raise SegnetError("subtitles need a tier of text or words; align a transcript, or name the tier with tier=")
    subtitles = []
    for tier in sources.values() or tiers:
        tokens, lines = spoken(tier), Tier("")
        if tier.kind == "text":
            tokens, lines = tier, utterances.get(tier.speaker, lines)
        subtitles += divide(pieces_of(tokens, lines), line_length, tier.speaker or "")
    return lengthened(subtitles, annotation.duration)


def _last_of_each_speaker(annotation: Annotation, kind: str) -> dict[str | None, Tier]:
    """Ours come after the user's own tiers."""
    return {tier.speaker: tier for tier in annotation.of_kind(kind)}


def pieces_of(tokens: Sequence[Interval], lines: Sequence[Interval]) -> list[Piece]:
    """Give tokens the spaces and free-standing punctuation that they have in their lines."""
    pieces: list[Piece] = []
    remaining, line, position = iter(lines), None, 0
    for token, following in pairwise([*tokens, None]):
        assert token is not None
        while line is None or line.end <= token.start:
            line, position = next(remaining, Interval(token.start, float("inf"), "")), 0
        if (place := line.label.find(token.label, position)) < 0:
            pieces.append(Piece(token.start, token.end, f"{token.label} "))
            continue
        opening = _OPENING.search(line.label, position, place)
        position = place + len(token.label)
        ends_line = following is None or following.start >= line.end
        stop = len(line.label) if following is None or ends_line else line.label.find(following.label, position)
        between = _OPENING.sub("", line.label[position : max(stop, position)])
        between = (
            " " if any(map(str.isalnum, between)) else between + " " * (ends_line and not _is_wide(token.label[-1]))
        )
        pieces.append(
            Piece(token.start, token.end, f"{opening[0] if opening else ''}{token.label}{between}", ends_line)
        )
    return pieces


def divide(pieces: Sequence[Piece], line_length: int, speaker: str) -> list[Subtitle]:
    """End a subtitle at each sentence and long pause, and divide further at the best place until all fit."""
    is_punctuated = any(_SENTENCE_END.search(piece.text) for piece in pieces)
    ends = [index for index, pair in enumerate(pairwise(pieces), 1) if _must_break(*pair, is_punctuated)]
    pending, subtitles = [pieces[a:b] for a, b in pairwise([0, *ends, len(pieces)]) if b > a], []
    while pending:
        run = pending.pop()
        text = wrapped([piece.text for piece in run], line_length)
        if len(run) == 1 or (text is not None and run[-1].end - run[0].start <= _LONGEST):
            text = text or "\n".join(_filled(re.findall(r"\S+\s*", run[0].text), line_length))
            subtitles.append(Subtitle(run[0].start, run[-1].end, text, speaker))
        else:
            cut = max(range(1, len(run)), key=lambda index: _merit(run, index))
            pending += [run[:cut], run[cut:]]
    return sorted(subtitles, key=lambda each: each.start)


def wrapped(words: Sequence[str], line_length: int) -> str | None:
    """Join words, which end with their spaces, into one line or two of like length. Return None if they do not fit."""
    if width("".join(words).strip()) <= line_length:
        return "".join(words).strip()
    reached = list(accumulate(map(width, words)))
    if reached[-1] > 2 * line_length + 2:
        return None
    options = [("".join(words[:cut]).strip(), "".join(words[cut:]).strip()) for cut in range(1, len(words))]
    fitting = [rows for rows in options if max(map(width, rows)) <= line_length]
    best = min(fitting, key=lambda rows: max(map(width, rows)) - 8 * (not rows[0][-1:].isalnum()), default=None)
    return best and "\n".join(best)


def lengthened(subtitles: Iterable[Subtitle], duration: Seconds) -> list[Subtitle]:
    """Sort subtitles, and keep a short one on the screen for long enough to be read, if no other needs the time."""
    ordered = sorted(subtitles, key=lambda each: each.start)
    limits = [*(each.start for each in ordered[1:]), duration]
    return [
        replace(each, end=max(each.end, min(each.start + _SHORTEST, limit)))
        for each, limit in zip(ordered, limits, strict=False)
    ]


def width(text: str) -> int:
    """Count the columns that text takes: two for a Chinese character, and none for an accent or a tag."""
    return sum(2 if _is_wide(symbol) else not unicodedata.combining(symbol) for symbol in STYLE.sub("", text))


def _is_wide(symbol: str) -> bool:
    return unicodedata.east_asian_width(symbol) in "WF"


def _filled(words: Sequence[str], line_length: int) -> list[str]:
    rows = [""]
    for word in words:
        if rows[-1] and width(rows[-1] + word.rstrip()) > line_length:
            rows.append("")
        rows[-1] += word
    return [row.strip() for row in rows]


def _must_break(before: Piece, after: Piece, is_punctuated: bool) -> bool:
    """The end of a line of the transcript is no reason, if the text was only wrapped there."""
    goes_on = after.text[:1].islower()
    if after.start - before.end >= _PAUSE or (before.ends_line and not (is_punctuated and goes_on)):
        return True
    return ends_sentence(before, after)


def ends_sentence(piece: Piece, following: Piece) -> bool:
    return _has_full_stop(piece) and (piece.ends_line or not following.text[:1].islower())


def ends_clause(piece: Piece) -> bool:
    return bool(_CLAUSE_END.search(piece.text)) or _has_full_stop(piece)


def _has_full_stop(piece: Piece) -> bool:
    return bool(_SENTENCE_END.search(piece.text)) and not _ABBREVIATION.fullmatch(piece.text)


def _merit(run: Sequence[Piece], cut: int) -> float:
    before = run[cut - 1]
    pause = min(run[cut].start - before.end, 0.5)
    return ends_clause(before) + 3 * pause - 0.2 * (len(before.text) <= 4) - 8 * (cut / len(run) - 0.5) ** 2


def _clock(milliseconds: int) -> str:
    seconds = milliseconds // 1000
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{milliseconds % 1000:03}"
