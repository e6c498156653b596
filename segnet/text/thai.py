"""Thai: BudouX cuts the text into words, and Epitran reads them."""

import functools
import re
from typing import Any

from segnet.errors import require
from segnet.text.epitran import Epitran
from segnet.text.spelling import Guess

_RULES = Epitran(("tha-Thai",))
# Spellings that Epitran reads letter by letter: a ห or อ that only sets the tone, and the two halves of the vowel เ-า.
_RESPELLINGS = (("ห(?=[งญนมรลว]|ย.)|^อ(?=ย[ู่า])", ""), ("เ([ก-ฮ][รลว]?[\u0e48-\u0e4b]?)า(?!ะ)", r"\1าว"))


def cut_thai(text: str) -> list[tuple[str, Guess]]:
    """Return each word with its reading."""
    return [(word, read_thai(word)) for word in _parser().parse(text)]


def read_thai(word: str) -> Guess:
    """Read one word."""
    for pattern, replacement in _RESPELLINGS:
        word = re.sub(pattern, replacement, word)
    return _RULES(word)


@functools.cache
def _parser() -> Any:
    return require("budoux", "g2p").load_default_thai_parser()
