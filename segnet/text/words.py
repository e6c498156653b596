"""Where the words of a text begin and end: at spaces, punctuation and clitics, and in scripts that have no spaces."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import groupby

from segnet.phonetics.labels import is_silence

_LETTERS = "\u0e01-\u0e3a\u0e40-\u0e4e\u0e80-\u0ecd\u1000-\u103f\u1780-\u17d3々-〇\u3041-\u30fa\u30fc-\u30ff"
_LETTERS += "\u3400-\u9fff\uf900-\ufaff\uff66-\uff9f\U00020000-\U0003134f"
UNSPACED = re.compile(f"[{_LETTERS}]+")
"""Thai, Lao, Burmese, Khmer, Japanese and Chinese."""
TAG = re.compile(r"<[^<>\s]{1,30}>|\[[^\[\]]{1,30}\]|\{[^{}]{1,30}\}|\([^()]{1,30}\)|\+\+\w{1,30}\+\+")
UNKNOWN_SPEECH = re.compile(r"[<\[{(](?:unk|unknown|oov|inaudible|unintelligible|bracketed)[>\]})]", re.IGNORECASE)
SAID_SIGNS = "%‰&+=@§°×÷±"
# A space does not end a chunk inside a number, or between a number and a sign that is read with it.
_INNER_SPACE = (
    r"(?<=\d)\s(?=\d{3}(?!\d)|[%‰°℃℉]|[€$£¥₽₹₺₴₩](?!\d)|(?:EUR|USD|CHF|zł|Kč)\b|[-–] \d)"
    r"|(?<=\d [-–])\s(?=\d)|(?<=(?<!\d)(?<!\d\s)[€$£¥₹])\s(?=\d)"
)
_CHUNK = re.compile(rf"[{_LETTERS}]+[。，、！？；：.,!?;:」』”）…]*|(?:[^\s{_LETTERS}]|{_INNER_SPACE})+")
_HAN_OR_KANA = re.compile("[々-〇\u3041-\u30ff\u3400-\u9fff]+")
_SPACE_IN_HAN_OR_KANA = re.compile("[々-〇\u3041-\u30ff\u3400-\u9fff]\\s+(?=[々-〇\u3041-\u30ff\u3400-\u9fff])")
_MEAN_SPACED_WORD = 3.0  # characters
_JOINERS = "'\u200c\u200d"
_MAX_UNSPACED_WORD = 16
_MAX_CLITIC = 7  # `puisqu'` and `quelqu'`


def split_chunks(text: str) -> list[str]:
    """Split a line at its spaces, and around tags for noises and runs of a script that has no spaces."""
    chunks, start = [], 0
    for tag in TAG.finditer(text):
        if is_silence(tag[0]) or UNKNOWN_SPEECH.fullmatch(tag[0]):
            chunks += [*_CHUNK.findall(text[start : tag.start()]), tag[0]]
            start = tag.end()
    return chunks + _CHUNK.findall(text[start:])


def has_spaced_words(text: str) -> bool:
    """Say whether a line of Chinese or Japanese has spaces between its words, and not just between phrases."""
    runs = _HAN_OR_KANA.findall(text)
    spaces = len(_SPACE_IN_HAN_OR_KANA.findall(text))
    return spaces > 0 and sum(map(len, runs)) <= _MEAN_SPACED_WORD * len(runs) and 2 * spaces >= len(runs) - 1


class Splitter:
    """Splits what stands between two spaces into words. `knows` says whether a dictionary has a word.

    `signs` are punctuation marks that are letters in this spelling.
    """

    def __init__(self, knows: Callable[[str], bool], signs: str = "") -> None:
        self._knows, self._signs = knows, signs

    def __call__(self, chunk: str) -> Iterator[str]:
        """Split at punctuation, unless the dictionary has the whole and lacks a part."""
        if chunk.isalpha() and self._knows(chunk):
            yield chunk
            return
        whole = self.trim(chunk)
        pieces = self._pieces(chunk)
        if re.fullmatch(r"(?:[^\W\d]\.)+[^\W\d]", whole) and self._knows(f"{whole}."):
            yield f"{whole}."
        elif whole and self._knows(whole) and not all(map(self._knows, pieces)):
            yield whole
        else:
            for index, piece in enumerate(pieces):
                is_enclitic = index and not self._knows(piece) and self._knows(f"-{piece}") and f"-{piece}" in chunk
                yield from [f"-{piece}"] if is_enclitic else self._split_piece(piece)

    def trim(self, chunk: str) -> str:
        """Return a chunk without the punctuation around it."""
        return chunk.strip("".join(symbol for symbol in set(chunk) if self._kind(symbol) is None))

    def longest_words(self, text: str) -> Iterator[str]:
        """Cut text that has no spaces into the longest words that the dictionary has, and single characters."""
        start = 0
        while start < len(text):
            ends = range(min(len(text), start + _MAX_UNSPACED_WORD), start, -1)
            end = next((end for end in ends if self._knows(text[start:end])), start + 1)
            yield text[start:end]
            start = end

    def _kind(self, symbol: str) -> str | None:
        category = unicodedata.category(symbol)
        if category[0] in "LMN" or symbol in _JOINERS or symbol in self._signs:
            return "letter"
        return symbol if symbol in SAID_SIGNS or category == "Sc" else None

    def _pieces(self, chunk: str) -> list[str]:
        if number := re.fullmatch(r"\d+(?:[.,]\d+)+", self.trim(chunk)):
            return [number[0]]
        runs = ("".join(run) for kind, run in groupby(chunk, self._kind) if kind)
        return [run for run in runs if run.strip(_JOINERS + ":")]

    def _split_piece(self, piece: str) -> Iterator[str]:
        word = piece.strip(_JOINERS + ":")
        is_quoted = piece[0] == piece[-1] == "'"
        if not is_quoted and self._knows(piece):  # `'em` and `dogs'`
            yield piece
        elif self._knows(word):
            yield word
        elif clitic := self._proclitic(word):
            yield clitic
            yield from self._split_piece(word[len(clitic) :])
        elif "\u200c" in word and all(map(self._knows, parts := word.split("\u200c"))):
            yield from parts
        else:
            yield piece.strip(":") if "'" in self._signs and not is_quoted else word

    def _proclitic(self, word: str) -> str:
        """Return the start of a word such as French `l'homme` or `jusqu'à`, if the dictionary has it."""
        start, apostrophe, rest = word.partition("'")
        if not rest or len(start) > _MAX_CLITIC or rest in ("s", "t", "d", "m", "ll", "re", "ve"):
            return ""
        is_known = self._knows(f"{start}'") and (len(start) <= 2 or self._knows(rest) or start.endswith("qu"))
        return start + apostrophe if is_known or (self._knows(start) and self._knows(rest)) else ""
