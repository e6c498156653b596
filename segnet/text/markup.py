"""What is written in a transcript but not said: formatting, time stamps, sound tags and emoji."""

import html
import re
from collections.abc import Collection, Iterator
from enum import Enum, auto

from segnet.phonetics.labels import is_silence
from segnet.phonetics.transcript import LABEL, Token, Word
from segnet.text.pronouncer import Pronouncer

CLOCK = r"\d{1,3}(?::\d\d){1,3}(?:[.,]\d{1,6})?"
LONG_CLOCK = r"\d{1,3}(?::\d\d){2,3}(?:[.,]\d{1,6})?"
STAMP = re.compile(
    rf"[\[(<{{] ?{CLOCK}(?: ?(?:-+>?|[–—]) ?{CLOCK})? ?[\])>}}]|#{CLOCK}(?:-\d+)?#|<\|[^|<>]{{1,30}}\|>"
    rf"|(?<![\w:])0\d(?::\d\d){{2,3}}(?:[.,]\d+)?(?![\w:])"
)

_STYLES = frozenset("i b u s c v p em strong font span div ruby lang sub sup".split())  # noqa: SIM905
_ELEMENT = re.compile(r"<(/?)([^\W\d][\w:-]*+)([^<>]{0,200})>")
_RUBY = re.compile(r"<rt>([^<]*)(?:</rt>)?")
_NOT_SHOWN = re.compile(_RUBY.pattern + r"|<!--.{0,2000}?-->|\{\\[^{}]*\}|\{[yY]:\w+\}")
_BOLD = re.compile(r"(\*\*|__)(?=\S)(.{1,200}?)(?<=\S)\1")
_ENTITY = re.compile(r"&#?\w{1,30};")
_WORD_SPACE = re.compile("(?<=[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff])\u200b")  # Thai, Lao, Burmese and Khmer
# The joiners are part of the spelling in Persian and in Indian scripts, so they go only where no such letter precedes.
_INVISIBLE = re.compile(
    "[\0-\x08\x0e-\x1b\x7f\xad\u034f\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\ufeff\ufffc]"
    "|(?<![\u0600-\u1fff\u2600-\U0001faff])[\u200c\u200d]+"
)
_PICTURES = re.compile(
    "(?:[\u2190-\u21ff\u231a-\u23ff\u25a0-\u27bf\u2b00-\u2bff\u20e3\ufe0e\ufe0f\U0001f000-\U0001faff"
    "\U000e0020-\U000e007f]\u200d?)+|(?<!\\S)(?:[:;]-?[()DP]|<3|>>+|:[a-z_]{2,30}:)(?!\\S)|^>>+|^[-–—•] "
)
# Latching, FAVE's stress mark, the break marks of Chinese corpora, and ruled lines.
_TRANSCRIBERS_MARKS = re.compile(
    r"""[=_~-]{3,}+ | (?<![^\s\[(])=++(?=[^\s\d]) | (?<=[^\s=])=++(?![^\s\])]) | ^=++ | (?<!=)=++$
      | (?<=[^\W\d]{2})=(?=[^\W\d]{2}) | (?<!\S)\+(?=[^\W\d_])""",
    re.VERBOSE,
)
# Quiet speech and changes of pitch, which may be marked inside a word.
_VOICE_MARKS = re.compile(r"(?<![\d°])(?<!\d )°++(?=[^\W\d]{2})|(?<=[^\W\d]{2})[.,?]?°++|(?<=\w)[↑↓]++(?=\w)")
_BREAK_MARK = re.compile(r"(?<=[\u3000-\u9fff\uff00-\uffef”’])#[1-4](?!\d)")
_FURIGANA = re.compile(r"(?<=[\u3400-\u9fff々])(?:[(（][ぁ-ゖァ-ー]{1,20}[)）]|《[ぁ-ゖァ-ー]{1,20}》)")
_TAG = re.compile(
    r"""\[\[[^\[\]]*\]\] | \[[^\[\]]*\] | \{\{[^{}]*\}\} | \{[^{}]*\} | <(?![\s\d])[^<>]{1,200}> | \+\+\w{1,30}\+\+
      | 【[^【】]*】 | ［[^［］]*］ | 〔[^〔〕]*〕 | ⟨[^⟨⟩]*⟩
      | (?P<round> \(\([^()]*\)\) | （[^（）]*） | \((?:[^()]|\([^()]*\))*\)(?![a-z])
                 | (?<!\w)\*[^\s*][^*]{0,80}(?<!\s)\*(?!\w) )""",
    re.VERBOSE,
)
TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_UNKNOWN_WORD = re.compile(r"\W(?:unk|unknown|oov|bracketed)\W", re.IGNORECASE)
_UNCLEAR_SPEECH = re.compile(r"\W(?:inaudible|unintelligible)\W", re.IGNORECASE)
_PAUSE_LENGTH = re.compile(r"\(\d*\.\d*\)")
_SENTENCE_END = re.compile(r"[.!?…。！？؟।]\W*$")
_USUAL_SOUND = re.compile(r"\W+(?:laugh|chuckl|giggl|cough|sigh|sneez|sniff|clears? throat)(?:e?s|ing|ter)?\W+")
_MOST_WORDS_IN_TAG = 8
_MOST_WORDS_IN_SOUND = 2


class _Kind(Enum):
    SAID = auto()
    SOUND = auto()
    EITHER = auto()


def paired_tags(text: str) -> frozenset[str]:
    """Name the tags that are closed somewhere in a text. They mark words, as `<UNSURE>` does, and are not sounds."""
    return frozenset(name.lower() for closing, name, _ in _ELEMENT.findall(text) if closing)


def without_formatting(text: str, paired: Collection[str] = ()) -> str:
    """Return text as a reader would see it. Line breaks, sound tags and emoji stay."""

    def shown(element: re.Match[str]) -> str:
        closing, name, rest = element[1], element[2].lower(), element[3]
        if name == "br":
            return " "
        return "" if closing or name in _STYLES or name in paired or "=" in rest else element[0]

    text = _ELEMENT.sub(shown, _NOT_SHOWN.sub("", TERMINAL_COLOUR.sub("", text)))
    text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), _BOLD.sub(r"\2", text))
    return _INVISIBLE.sub("", _WORD_SPACE.sub(" ", text))


def without_stamps(text: str) -> str:
    """Return text on one line, without time stamps such as `[00:01:20]`."""
    return " ".join(STAMP.sub(lambda stamp: "" if stamp[0][0] == "<" else " ", text).split())


def said_text(text: str) -> str:
    """Return the parts of a line that are surely said."""
    return " ".join(piece for piece, kind in _pieces(text) if kind is _Kind.SAID)


def ruby_in(text: str) -> list[str]:
    """Return the readings that `without_formatting` removes."""
    return _RUBY.findall(text)


def furigana_in(text: str) -> list[str]:
    """Return the readings in brackets after Japanese characters, which are not said a second time."""
    return _FURIGANA.findall(text)


def tokenise(text: str, pronouncer: Pronouncer, possible_label: str = "") -> tuple[Token, ...]:
    """Split one line into tokens. It may follow `possible_label`, which is either a speaker's name or said.

    What may be either markup or words becomes one token that has a reading and may be left out. The audio decides.
    """
    tokens: list[Token] = []
    if possible_label:
        tokens.append(Token(possible_label, _one_reading(possible_label, pronouncer), aside=LABEL))
    for piece, kind in _pieces(text):
        if kind is _Kind.SAID:
            tokens += pronouncer.tokens(piece)
        else:
            tokens.append(Token(piece, _one_reading(piece, pronouncer) if kind is _Kind.EITHER else (), sound=True))
    return tuple(tokens)


def _one_reading(text: str, pronouncer: Pronouncer) -> tuple[tuple[Word, ...], ...]:
    words = tuple(word for token in pronouncer.tokens(text) if token.readings for word in token.readings[0])
    return (words,) if words else ()


def _pieces(text: str) -> Iterator[tuple[str, _Kind]]:
    text = _FURIGANA.sub("", _BREAK_MARK.sub("", _PICTURES.sub(" ", _VOICE_MARKS.sub("", text))))
    text = _TRANSCRIBERS_MARKS.sub(" ", text)
    position, in_sentence = 0, False
    for tag in _TAG.finditer(text):
        before = text[position : tag.start()].strip()
        if any(map(str.isalnum, before)):
            in_sentence = not _SENTENCE_END.search(before[-20:])
        if (kind := _kind_of(tag, in_sentence)) is not _Kind.SAID:
            if before:
                yield before, _Kind.SAID
            yield tag[0], kind
            position = tag.end()
    if rest := text[position:].strip():
        yield rest, _Kind.SAID


def _kind_of(tag: re.Match[str], in_sentence: bool) -> _Kind:
    """Round brackets and stars also stand around words that are read aloud. Other brackets do not."""
    written = tag[0]
    if _UNKNOWN_WORD.fullmatch(written):
        return _Kind.SAID
    if _UNCLEAR_SPEECH.fullmatch(written):
        return _Kind.EITHER
    if not tag["round"] or is_silence(written) or _USUAL_SOUND.fullmatch(written.lower()):
        return _Kind.SOUND
    if _PAUSE_LENGTH.fullmatch(written) or not any(map(str.isalnum, written)):
        return _Kind.SOUND
    if re.match(r"[a-zA-Z]\(\w{1,3}\)", tag.string[max(tag.start() - 1, 0) : tag.end()]):  # as in "word(s)"
        return _Kind.SAID
    following = tag.string[tag.end() : tag.end() + 10].lstrip()
    stands_apart = not in_sentence and not following[:1].islower() and not _SENTENCE_END.search(written)
    if stands_apart and not written.startswith("((") and any(map(str.isalpha, written)):
        return _Kind.EITHER if len(written.split()) > _MOST_WORDS_IN_SOUND else _Kind.SOUND
    return _Kind.EITHER if len(written.split()) <= _MOST_WORDS_IN_TAG else _Kind.SAID
