"""CHAT, the format of CHILDES and TalkBank. Repeated and corrected words were said, so they stay."""

import re

from segnet.io.transcripts.account import COMMENT, HEADING, OTHER_TIER, Account
from segnet.io.transcripts.cues import Cue

_MAIN_LINE = re.compile(r"^\*([^\s:]+):[ \t]*(.*)", re.MULTILINE)
_BULLET = re.compile(r"[\x15•·](?:%\w+:\"[^\"]*\"_)?(\d+)_(\d+)-?[\x15•·]|(?<!\S)(\d+)_(\d+)\s*$")
_REPEATED = re.compile(r"(<[^<>]*>|(?<!\S)\S++) ?\[[x×] ?(\d{1,2})\]")
_RULES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\[[^\[\]]*\]|\x15[^\x15]*\x15", " "),  # codes, comments and corrections
        (r"↫[^↫\s]*↫", ""),  # the sounds that a stutter repeats
        (r"\([\d:.]*\)|&\*\S+|&[{}]\S+|(?<!\S)0\S*", " "),  # pauses, another speaker's word, omitted words
        (r"(?<!\S)\+\S*?([.?!]?)(?!\S)", r"\1"),  # linkers and special terminators
        (r"[<>‹›⌈⌉⌊⌋↑↓⇗↗→↘⇘≈≋∆∇°▁▔☺∙‡„^ˈˌ↫≠]", ""),
        (r"&=(\S+)", r"[\1]"),
        (
            r"&[-+~]?|@\S+|\(\w+'?\)|(?<=\w):++(?![^\[\]]{0,100}\])",
            "",
        ),  # marks on a word, and its sounds that were left out
        (r"(?<=\w)[_+](?=\w)", " "),
        (r"\b(?:xxx|yyy|www)\b", "[unintelligible]"),
        (r"(?<!\s)\s++([.?!,])", r"\1"),
    )
]


def recognises(text: str) -> bool:
    has_header = re.search(r"^@(?:UTF8|Begin|Participants:|Languages:)", text[:4096], re.MULTILINE)
    return bool(has_header or re.match(r"\s*\*[A-Z0-9]{1,7}:\t", text))


def parse(text: str, account: Account) -> list[Cue]:
    cues = []
    text = re.sub(r"\n[ \t]+(?![*%@])", " ", text)
    account.set_aside(OTHER_TIER, *re.findall(r"(?m)^%\w+:(.*)", text))
    account.set_aside(HEADING, *re.findall(r"(?m)^@[^:\n]+:(.*)", text))
    account.set_aside(COMMENT, *re.findall(r"(?m)^[^*%@\n].*", text))
    for speaker, line in _MAIN_LINE.findall(text):
        line = _REPEATED.sub(lambda found: " ".join([found[1]] * int(found[2])), line)
        account.set_aside(COMMENT, *re.findall(r"\[[^\[\]]*\]|&\*\S+|(?<!\S)0\S+", line))
        times = [int(time) / 1000 for bullet in _BULLET.findall(line) for time in bullet if time]
        line = _BULLET.sub(" ", line)
        for pattern, replacement in _RULES:
            line = pattern.sub(replacement, line)
        if any(map(str.isalnum, line)):
            cues.append(Cue(line, min(times, default=None), max(times, default=None), speaker))
    return cues
