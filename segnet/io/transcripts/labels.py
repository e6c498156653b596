"""The speaker labels in the text of any transcript.

A name before a colon is surely a label if its form shows that, or if it takes turns with another. Any other may as well
be said, as in `Remember: bring a coat`, so the audio decides.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from segnet.io.transcripts.account import Account
from segnet.io.transcripts.cues import Cue, Speakers
from segnet.phonetics.transcript import LABEL

NAME = r"[^\W_][\w.'’#-]{0,60}(?:,? [\w.'’#&-]{1,60}){0,3}"
ROLE = r"(?i:interviewe[re]|speaker|participant|respondent|moderator|narrator)(?:[ _]?\w{1,3})?"
LABEL_PATTERN = re.compile(
    rf"(?:>>+ ?|[-–—] ?)?(?:[\[(<{{](?P<bracketed>{NAME})[\])>}}] ?:|\[(?P<numbered>(?i:speaker|spk)[ _]?\w{{1,3}})\]"
    rf"|(?P<name>{NAME})(?P<note> ?[\[(][^\[\]()]{{1,40}}[\])])? ?(?::(?!\S)|:(?=[A-Z\[(])|：)) ?"
)
_INLINE_LABEL = re.compile(r"(?<=[.?!…])(?<!\b[A-Z]\.)(?<!\b[DMS][rst]\.)(?<!Mrs\.)(?<!Prof\.) (?=\w+(?: \w+)?: )")
_ROLE = re.compile(ROLE)
_CODE = re.compile(
    r"(?!(?i:chapter|part|step|section|act|verse|figure|rule|number)\b)(?:[A-Z]{1,3}|[^\W\d]+[ _]?\d{1,3})"
)
_OFTEN = 4
"""What heads so many lines is a label, even if it is the only one or does not look like a name."""


def turns(
    cues: Sequence[Cue], rows: list[list[str]], is_word: Callable[[str], bool], account: Account
) -> Iterator[tuple[int, Cue]]:
    """Yield each turn without its label, after the number of its cue. `rows` has the lines of each cue as shown.

    `is_word` says whether the dictionary has a word with its colon, which then marks a long sound.
    """
    rows = _split_at_labels(rows)
    whole = [" ".join(filter(None, each)) for each in rows]
    colons_mark_length = sum(len(re.findall(r"[a-zà-ɿ]:[a-zà-ɿ]", text)) for text in whole) > len(cues) / 10

    def label_of(row: str) -> re.Match[str] | None:
        label = LABEL_PATTERN.match(row)
        return None if label is None or is_word(label[0].strip()) else label

    all_rows = [row for each in rows for row in each if row]
    named = [(row, _name_in(row)) for row in all_rows if label_of(row)]
    layout_counts = not colons_mark_length and not any(cue.speaker for cue in cues)
    sure, in_turns = _sure_names(named, len(all_rows), layout_counts)
    counts = Counter(name for _, name in named)
    speaker_names = sure | {name for name, count in counts.items() if in_turns and (is_name(name) or count > 1)}
    names_all_turns = _names_all_turns(cues, whole, speaker_names)

    speaker: str | None = None
    speakers = Speakers()
    for number, (cue, own_rows) in enumerate(zip(cues, rows, strict=True)):
        parts: list[tuple[str | None, str, list[str]]] = [(speaker, cue.possible_label, [""])]
        for row in own_rows:
            label, name = label_of(row), _name_in(row)
            if label and name in speaker_names:
                speaker = speakers.spelling(name) if names_all_turns else None
                may_be_said = name not in sure and not label["note"] and row[label.end() :]
                parts.append((speaker, label[0].strip() if may_be_said else "", []))
                account.set_aside(LABEL, "" if may_be_said else label[0])
                row = row[label.end() :]
            parts[-1][2].append(row)
        for who, possible_label, texts in parts:
            text = " ".join(filter(None, texts))
            label = None if colons_mark_length or possible_label else label_of(text)
            if label and is_name(_name_in(text)) and text[label.end() :]:
                possible_label = label[0].strip()
            if text:
                yield number, replace(cue, text=text, speaker=cue.speaker or who, possible_label=possible_label)


def is_name(name: str) -> bool:
    words = name.split()
    return bool(words) and not name.isdecimal() and (len(words) == 1 or not (words[0].islower() or words[-1].islower()))


def _sure_names(named: Sequence[tuple[str, str]], row_count: int, layout_counts: bool) -> tuple[set[str], bool]:
    """Return the names that are surely labels, and whether the text is laid out in turns."""
    counts = Counter(name for _, name in named)
    in_turns = layout_counts and len(named) >= max(2, row_count / 2)
    repeats = layout_counts and sum(count for count in counts.values() if count > 1) >= row_count / 10

    def has_form_of_label(row: str, name: str) -> bool:
        stands_alone = len(counts) == 1 and row.startswith(f"{name}:")  # as `WARNING:` does
        is_code = _CODE.fullmatch(name) or (name.isupper() and not row.isupper() and not stands_alone)
        return bool(row.startswith(("[", "(", "<", "{", ">>")) or _ROLE.fullmatch(name) or (is_code and row_count > 1))

    def heads_several_lines(name: str) -> bool:
        least = 2 if len(counts) > 1 and is_name(name) else _OFTEN
        return counts[name] >= least and (in_turns or (repeats and is_name(name)))

    return {name for row, name in named if has_form_of_label(row, name) or heads_several_lines(name)}, in_turns


def _names_all_turns(cues: Sequence[Cue], texts: Sequence[str], names: set[str]) -> bool:
    """Subtitles may name a speaker only now and then, which does not tell who says the rest."""
    spoken = (text for text in texts if re.match(r"\W*+\w", re.sub(r"\[[^\[\]]*+](?!:)|\([^()]*+\)", "", text)))
    starts_with_name = _name_in(next(spoken, "")) in names
    most_are_named = sum(_name_in(text) in names for text in texts) > len(texts) / 2
    return starts_with_name or most_are_named or all(cue.start is None for cue in cues)


def _split_at_labels(rows: list[list[str]]) -> list[list[str]]:
    """Start a new row where a name that comes more than once, or one such as `Speaker 2`, follows a sentence."""
    parts = [[_INLINE_LABEL.split(row) for row in each] for each in rows]
    counts = Counter(_name_in(part) for each in parts for row in each for part in row)
    result: list[list[str]] = []
    for each in parts:
        result.append([])
        for first, *others in each:
            result[-1].append(first)
            for part in others:
                name = _name_in(part)
                if is_name(name) and (counts[name] > 1 or _ROLE.fullmatch(name)):
                    result[-1].append(part)
                else:
                    result[-1][-1] += f" {part}"
    return result


def _name_in(row: str) -> str:
    label = LABEL_PATTERN.match(row)
    return (label["bracketed"] or label["numbered"] or label["name"]) if label else ""
