"""The sources of pronunciations that a user named, and the choice among them for one text."""

import re
from dataclasses import dataclass

from segnet.phonetics.inventory import INVENTORIES, Inventory
from segnet.phonetics.pinyin import has_tone, split_pinyin
from segnet.text.dictionary import Dictionary, EnglishDictionary
from segnet.text.languages import ENGLISH, PINYIN, Language
from segnet.text.pronouncer import Pronouncer

_RARE_IN_ENGLISH = re.compile("zh|^x|qi|ao|uo|iu|ia|ui$|eng|^(?:wo|ni|ta|bu|shi|zai)$")
"""Without one of these, "she made me a cake" would pass for pinyin."""
_PINYIN_SAMPLE = 2000  # characters
SHORT_LIST = 10_000
"""An ARPAbet dictionary with fewer words is added to the built-in English one, and a larger one replaces it."""


@dataclass(frozen=True)
class Lexicon:
    """A dictionary, a language's rules, both or neither. `segnet.io.dictionaries.load_lexicon` makes one."""

    dictionary: Dictionary | None = None
    language: Language | None = None
    inventory: Inventory | None = None
    stress: bool = False

    def pronouncer(self, text: str) -> Pronouncer:
        """Return a new pronouncer for one transcript. Its whole `text` decides the language, if none was named."""
        language, dictionary = self.language or self._infer_language(text), self.dictionary
        if language == ENGLISH and (not dictionary or (_is_arpabet(dictionary) and len(dictionary) < SHORT_LIST)):
            dictionary = EnglishDictionary(self.stress, dictionary)
        return Pronouncer(dictionary, language, self.stress)

    def doubt(self, text: str) -> str | None:
        """Say why a text would be read by the rules of another language than its own, if that seems so."""
        words = re.findall(r"[^\W\d_]+", text[:_PINYIN_SAMPLE].lower())
        language = self.language or self._infer_language(text)
        if self.dictionary or not words or language is None or language.is_users_own:
            return None
        is_foreign_script = language.script != "Latn" or language.cut is not None
        if is_foreign_script and 2 * sum(map(str.isascii, words)) > len(words) and language.code not in ("zh", "sr"):
            return f"the text is in Latin letters, not in those of language={language.code}; give spelling=letters"
        may_be_pinyin = len(words) > 3 and any(map(_RARE_IN_ENGLISH.search, words)) and all(map(split_pinyin, words))
        if self.language is None and language == ENGLISH and may_be_pinyin:
            return "the text looks like pinyin with no tones, and is read as English; give inventory=pinyin"
        return None

    def _infer_language(self, text: str) -> Language | None:
        if self.dictionary:
            return _language_of(self.dictionary)
        if self.inventory == INVENTORIES["pinyin"]:
            return PINYIN
        words = re.findall(r"[^\W_]+", text[:_PINYIN_SAMPLE])
        marked = (word for word in words if not (word.isascii() and word.isalpha()))
        is_pinyin = 2 * sum(map(has_tone, marked)) > len(words) and all(map(split_pinyin, words[:-1]))
        return PINYIN if is_pinyin and (len(words) > 1 or text.isascii()) else ENGLISH


def _is_arpabet(dictionary: Dictionary) -> bool:
    return dictionary.inventory.name in ("arpabet", "timit")


def _language_of(dictionary: Dictionary) -> Language | None:
    if _is_arpabet(dictionary) or all(word in dictionary for word in ("the", "seven", "of")):
        return ENGLISH
    return PINYIN if dictionary.inventory.name == "pinyin" else None
