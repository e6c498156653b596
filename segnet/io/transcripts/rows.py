"""The lines of each cue as a reader sees them, with broken words joined and translations set aside."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from itertools import pairwise

from segnet.io.transcripts.account import READING, TRANSLATION, Account
from segnet.io.transcripts.cues import Cue
from segnet.text.markup import paired_tags, ruby_in, said_text, without_formatting, without_stamps
from segnet.text.pronouncer import Pronouncer

_BROKEN_START = re.compile(r"(?<![^\W\d])([^\W\d_]{1,40})[-‐]$")
_BROKEN_END = re.compile(r"([^\W\d_]+)\S*\s*")
_KNOWN, _READABLE, _FOREIGN = 0.8, 0.6, 0.25
"""Shares of words in the dictionary: the least of the text, that of lines which can be read, and how much less a
translation has than the text. A large dictionary has many short words of other languages."""
_SAMPLE = 60


def shown_rows(cues: Sequence[Cue], account: Account) -> list[list[str]]:
    account.set_aside(READING, *(reading for cue in cues for reading in ruby_in(cue.text)))
    paired = paired_tags("\n".join(cue.text for cue in cues))
    return [[without_stamps(row) for row in without_formatting(cue.text, paired).split("\n")] for cue in cues]


def join_broken_words(rows: list[list[str]], pronouncer: Pronouncer, across_cues: bool) -> None:
    """Join a word that a hyphen breaks at a line's end. A compound or a false start ends in a word of its own."""
    places = [(own, index) for own in rows for index in range(len(own))]
    for (own, index), (following, next_index) in pairwise(places):
        start, end = _BROKEN_START.search(own[index][-50:]), _BROKEN_END.match(following[next_index])
        if not (start and end and end[1][0].islower() and (across_cues or own is following)):
            continue
        if pronouncer.knows(start[1] + end[1]) or not pronouncer.knows(end[1]):
            own[index] = own[index][:-1] + end[0].strip()
            following[next_index] = following[next_index][end.end() :]


def drop_translations(rows: list[list[str]], pronouncer: Pronouncer, account: Account) -> None:
    """Where most cues have a first line in one language and the rest in another, keep what can be pronounced."""
    doubled = [own for own in rows if len(own) > 1]
    if not doubled or len(doubled) < 0.6 * len(rows):
        return
    firsts, lasts = ([own[place] for own in doubled[:_SAMPLE]] for place in (0, -1))
    translation = _translation(firsts, lasts, pronouncer)
    if translation is None:
        return
    foreign_script, own_script = (
        _script(" ".join(translation)),
        _script(" ".join(firsts if translation is lasts else lasts)),
    )
    for own in rows:
        if foreign_script != own_script:
            is_foreign = [_script(row) == foreign_script and len(own) > 1 for row in own]
        else:
            in_first_half = [place < len(own) // 2 for place in range(len(own))]
            is_foreign = in_first_half if translation is firsts else in_first_half[::-1]
        account.set_aside(TRANSLATION, *(row for row, foreign in zip(own, is_foreign, strict=True) if foreign))
        own[:] = [row for row, foreign in zip(own, is_foreign, strict=True) if not foreign]


def _translation(firsts: list[str], lasts: list[str], pronouncer: Pronouncer) -> list[str] | None:
    """Return the one of two sets of lines that is not in the language of the pronouncer, if one is not."""
    (low, worse), (high, better) = sorted((_share_known(each, pronouncer), each) for each in (firsts, lasts))
    scripts = [(_script(a), _script(b)) for a, b in zip(worse, better, strict=True)]
    if sum(a != b for a, b in scripts) > 0.8 * len(scripts):
        # Latin words are read in any language, so lines in another script that can be read are the text.
        return better if low > _READABLE and _script(" ".join(better)) == "LATIN" else worse
    word_count = sum(len(row.split()) for row in worse)
    return worse if high - low > _FOREIGN and high > _KNOWN and word_count >= 12 else None


def _share_known(lines: Sequence[str], pronouncer: Pronouncer) -> float:
    with warnings.catch_warnings(action="ignore"):
        words = [word for line in lines for word in pronouncer(said_text(line)).words]
    unknown = set(pronouncer.unknown_words)
    return sum(bool(word.pronunciations) and word.text not in unknown for word in words) / max(len(words), 1)


def _script(text: str) -> str:
    """Name the script of most of the letters. Japanese kana count as Chinese characters."""
    names = [unicodedata.name(letter, " ").split(" ")[0] for letter in text[:2000] if letter.isalpha()]
    names = ["CJK" if name.startswith(("HIRAGANA", "KATAKANA")) else name for name in names]
    return max(sorted(set(names)), key=names.count, default="")
