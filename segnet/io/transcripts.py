"""Transcripts: words in `.txt` and `.lab` files, and phones in `.phones` files."""

import re
from pathlib import Path

from segnet.errors import SegnetError
from segnet.io.dictionaries import read_dictionary, split_phones
from segnet.io.files import PathLike, naming
from segnet.io.inventories import load_inventory
from segnet.io.limits import MAX_TRANSCRIPT_BYTES, MEGABYTE
from segnet.io.text import read_text
from segnet.phonetics import Inventory, Transcript
from segnet.phonetics.pinyin import has_tone, split_pinyin
from segnet.phonetics.transcript import WORD_BREAK
from segnet.text.dictionary import Dictionary, EnglishDictionary
from segnet.text.languages import ENGLISH, PINYIN, Language, find_language
from segnet.text.pronouncer import Pronouncer

_TIMIT_SAMPLES = re.compile(r"\A\s*(?:0\s+[1-9]\d{3,}|\d+\s+[1-9]\d{4,})\s+(?=\S)")
_TYPED_UMLAUT = re.compile(r"(?<=[ln])u:(?=e?[1-5])", re.IGNORECASE)
_PINYIN_SAMPLE = 2000  # characters


class TranscriptReader:
    """Reads transcripts, and gives their words pronunciations.

    Words are English unless `dictionary` names a file, `language` a code such as "de", or they are pinyin. Those that
    no dictionary has are guessed at or left as unknown speech, and are listed in `Transcript.unknown_words`.
    """

    def __init__(
        self,
        dictionary: PathLike | None = None,
        inventory: PathLike | Inventory = "auto",
        encoding: str | None = None,
        language: str | None = None,
    ) -> None:
        self._encoding = encoding
        self._inventory = None if str(inventory).lower() == "auto" else load_inventory(inventory, encoding=encoding)
        self._dictionary = read_dictionary(dictionary, self._inventory or "auto", encoding) if dictionary else None
        self._language = find_language(language) if language else None

    def read(self, path: PathLike) -> Transcript:
        """Read a file of phones if it is named `.phones`, and else of words."""
        text = read_text(path, self._encoding, limit=MAX_TRANSCRIPT_BYTES)
        with naming(path):
            if Path(path).suffix.lower() == ".phones":
                return self.parse_phones(text)
            return self.parse(_TIMIT_SAMPLES.sub("", text))

    def parse(self, text: str) -> Transcript:
        """Turn running text into words, in lower case, without punctuation and with numbers spelt out."""
        if len(text) > MAX_TRANSCRIPT_BYTES:
            raise SegnetError(f"the transcript is over {MAX_TRANSCRIPT_BYTES // MEGABYTE} MB; split the recording")
        language = self._language or self._infer_language(text)
        dictionary = self._dictionary or (EnglishDictionary() if language is ENGLISH else None)
        return Pronouncer(dictionary, language)(_TYPED_UMLAUT.sub("ü", text) if language is PINYIN else text)

    def parse_phones(self, text: str) -> Transcript:
        """Turn phone labels into a transcript. A `|` parts two words."""
        labels = split_phones(text.replace(WORD_BREAK, f" {WORD_BREAK} "))
        return Transcript.from_phones(labels, self._inventory or "auto")

    def _infer_language(self, text: str) -> Language | None:
        if self._dictionary:
            return _language_of(self._dictionary)
        if self._inventory and self._inventory.name == "pinyin":
            return PINYIN
        words = re.findall(r"[^\W_]+", text[:_PINYIN_SAMPLE])
        is_pinyin = all(map(split_pinyin, words[:-1])) and 2 * sum(map(has_tone, words)) > len(words)
        return PINYIN if is_pinyin and (len(words) > 1 or text.isascii()) else ENGLISH


def _language_of(dictionary: Dictionary) -> Language | None:
    if dictionary.inventory.name in ("arpabet", "timit") or all(word in dictionary for word in ("the", "seven", "of")):
        return ENGLISH
    return PINYIN if dictionary.inventory.name == "pinyin" else None
