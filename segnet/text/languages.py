"""How each language's spelling becomes phones where no dictionary says: grapheme-to-phoneme conversion."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from segnet.errors import SegnetError, require
from segnet.phonetics.inventory import INVENTORIES, Inventory
from segnet.phonetics.pinyin import split_pinyin
from segnet.text.dictionary import Pronunciation
from segnet.text.english_spelling import guess_english
from segnet.text.spelling import Letters


@dataclass(frozen=True)
class Language:
    """`code` names the rules for numbers, and `guess` gives a word's pronunciations in the phones of `inventory`."""

    code: str
    inventory: Inventory
    guess: Callable[[str], tuple[Pronunciation, ...]]


def _from_pinyin(word: str) -> tuple[Pronunciation, ...]:
    phones = split_pinyin(word)
    return (phones,) if phones else ()


def _from_characters(word: str) -> tuple[Pronunciation, ...]:
    pypinyin = require("pypinyin", "g2p")
    return _from_pinyin("".join(pypinyin.lazy_pinyin(word, pypinyin.Style.TONE3, neutral_tone_with_five=True)))


def _from_epitran(code: str, word: str) -> tuple[Pronunciation, ...]:
    phones = tuple(phone for phone in _epitran(code).trans_list(word) if phone in INVENTORIES["ipa"] and phone != "_")
    return (phones,) if phones else ()


@functools.cache
def _epitran(code: str) -> Any:
    return require("epitran", "g2p").Epitran(code)


def _from_letters(word: str) -> tuple[Pronunciation, ...]:
    return Letters()(word).pronunciations


LETTERS = Language("und", INVENTORIES["ipa"], _from_letters)
ENGLISH = Language("en", INVENTORIES["arpabet"], guess_english)
PINYIN = Language("", INVENTORIES["pinyin"], _from_pinyin)  # its digits are tones
MANDARIN = Language("zh", INVENTORIES["pinyin"], _from_characters)


def find_language(name: str) -> Language:
    """Return the language of a code such as `de`, `deu` or `srp-Cyrl`. All but English need the `g2p` extra."""
    tag = name.lower().replace("_", "-")
    if tag.split("-")[0] in ("en", "eng", "english"):
        return ENGLISH
    if tag.split("-")[0] in ("zh", "zho", "cmn"):
        require("pypinyin", "g2p")
        return MANDARIN
    langcodes = require("langcodes", "g2p")
    # Epitran's languages that have no table of rules would download a dictionary, so they are not offered.
    tables = files(require("epitran", "g2p")) / "data" / "map"
    codes = {table.name[:-4].lower(): table.name[:-4] for table in tables.iterdir() if table.name.endswith(".csv")}
    try:
        language = langcodes.Language.get("-".join(tag.split("-")[:2]))
        three, script = language.to_alpha3(), language.maximize().script
    except (ValueError, LookupError):
        three = script = None
    in_any_script = (known for known in sorted(codes) if known.startswith(f"{three}-"))
    key = next((known for known in (tag, f"{three}-{script}".lower(), *in_any_script) if known in codes), None)
    if key is None:
        raise SegnetError(
            f"there are no spelling rules for language={name}; give a code such as de, or dictionary=FILE"
        )
    number_code = langcodes.Language.get(key[:3]).language
    return Language(number_code, INVENTORIES["ipa"], functools.partial(_from_epitran, codes[key]))
