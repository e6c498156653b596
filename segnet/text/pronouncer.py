"""From running text to words with their pronunciations."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby

from segnet.phonetics.labels import is_silence
from segnet.phonetics.transcript import Token, Transcript, Word
from segnet.text.dictionary import Dictionary, Pronunciation, normalise
from segnet.text.english_spelling import without_accents
from segnet.text.languages import ENGLISH, PINYIN, Language
from segnet.text.numbers import spell_numbers

_MAX_WORD = 100  # letters; nothing longer is guessed at
_MAX_UNSPACED_WORD = 16
_TAG = re.compile(r"(<[^<>\s]{1,30}>|\[[^\[\]]{1,30}\]|\{[^{}]{1,30}\}|\([^()]{1,30}\)|\+\+\w{1,30}\+\+)")
_UNKNOWN_SPEECH = re.compile(r"[<\[{(](?:unk|unknown|oov|inaudible|unintelligible|bracketed)[>\]})]")
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]")  # Thai to Chinese
_FILLERS = re.compile("u+[hm]+|e+r+m*|h+m+|mm+|ä+h+m*|euh+")
_TYPED_UMLAUT = re.compile(r"(?<=[ln])u:(?=e?[1-5])")
_JOINERS = "'\u200c\u200d"


class Pronouncer:
    """Looks words up in `dictionary`, and leaves those that it lacks to the rules of `language`. One may be None."""

    def __init__(self, dictionary: Dictionary | None, language: Language | None) -> None:
        source = dictionary or language
        if source is None:
            raise ValueError("a Pronouncer needs a dictionary or a language")
        self._dictionary = dictionary or Dictionary({}, source.inventory)
        self._rules_alone = dictionary is None
        self._language = language
        self.inventory = self._dictionary.inventory
        self.source = " and ".join(filter(None, [dictionary and "a dictionary", language and "rules"]))
        self.unknown_words: tuple[str, ...] = ()
        self.dropped_characters: tuple[str, ...] = ()

    def tokens(self, text: str) -> tuple[Token, ...]:
        """Split the said text of one line into tokens, in order."""
        tokens = []
        for written in text.split():
            said = _TYPED_UMLAUT.sub("ü", written) if self._language == PINYIN else written
            transcript = self(said.replace(":", "ː") if self._language and self._language.code == "und" else said)
            self.unknown_words = tuple(dict.fromkeys(self.unknown_words + transcript.unknown_words))
            words = tuple(
                Word(word.text, word.pronunciations, self._language == ENGLISH and bool(_FILLERS.fullmatch(word.text)))
                for word in transcript.words
            )
            tokens.append(Token(written, (words,) if words else ()))
        return tuple(tokens)

    def __call__(self, text: str) -> Transcript:
        spellings = list(self._split(normalise(text)))
        known = {spelling: self._lookup(spelling) for spelling in spellings}
        words = {spelling: Word(spelling, found or self._guess(spelling)) for spelling, found in known.items()}
        unknown = (
            spelling
            for spelling, found in known.items()
            if not (words[spelling].pronunciations if self._rules_alone else found)
        )
        said = tuple(words[spelling] for spelling in spellings)
        return Transcript(said, self._dictionary.inventory, unknown_words=tuple(unknown))

    def _lookup(self, word: str) -> tuple[Pronunciation, ...]:
        lookup = self._dictionary.lookup
        return lookup(word) or lookup(word.replace("ʼ", "'")) or lookup(without_accents(word))

    def _guess(self, word: str) -> tuple[Pronunciation, ...]:
        if self._language is None or len(word) > _MAX_WORD:
            return ()
        inventory, own = self._dictionary.inventory, self._language.inventory
        # A guess is of use only if its labels mean the same in the dictionary's inventory.
        guesses = self._language.guess(word)
        return tuple(guess for guess in guesses if all(inventory.get(phone) == own[phone] for phone in guess))

    def _split(self, text: str) -> Iterator[str]:
        """Yield the words that are said. Tags for noises, such as `[laughter]`, are not."""
        for index, part in enumerate(_TAG.split(text)):
            if index % 2 and _UNKNOWN_SPEECH.fullmatch(part):
                yield part
            elif not (index % 2 and is_silence(part)):
                for chunk in self._spell_numbers(part).split():
                    yield from self._split_chunk(chunk)

    def _spell_numbers(self, text: str) -> str:
        if self._language is None or (self._language.inventory == PINYIN.inventory and not _UNSPACED.search(text)):
            return text
        # A word with digits that the dictionary has, such as `mp3`, is set aside first.
        runs = groupby(text.split(), lambda chunk: _trim(chunk) in self._dictionary and not _trim(chunk).isalpha())
        code = self._language.code
        return " ".join(" ".join(run) if known else spell_numbers(" ".join(run), code) for known, run in runs)

    def _split_chunk(self, chunk: str) -> Iterator[str]:
        """Split what stands between two spaces at its punctuation, unless the dictionary needs it whole."""
        if chunk.isalpha() and chunk in self._dictionary:
            yield chunk
            return
        whole = _trim(chunk)
        pieces = [piece for is_word, run in groupby(whole, _in_word) if is_word and (piece := "".join(run)).strip("'")]
        if re.fullmatch(r"(?:[^\W\d]\.)+[^\W\d]", whole) and f"{whole}." in self._dictionary:
            yield f"{whole}."
        elif whole in self._dictionary and not all(piece in self._dictionary for piece in pieces):
            yield whole
        else:
            for piece in pieces:
                yield from self._split_piece(piece)

    def _split_piece(self, piece: str) -> Iterator[str]:
        word = piece.strip("'")
        clitic, apostrophe, rest = word.partition("'")
        if self._lookup(piece) and piece[0] != piece[-1]:  # `'em` and `dogs'`, but no pair of quotes
            yield piece
        elif self._lookup(word):
            yield word
        elif len(clitic) <= 2 and f"{clitic}'" in self._dictionary and len(rest) > 2:  # as in French `l'homme`
            yield from (clitic + apostrophe, rest)
        elif _UNSPACED.search(word):
            yield from self._split_unspaced(word)
        else:
            yield word

    def _split_unspaced(self, text: str) -> Iterator[str]:
        """Split a script that has no spaces into the longest words that the dictionary has."""
        if self._rules_alone:  # each Chinese character is a syllable, and stands as a word
            yield from re.findall("[\u3400-\u9fff]|[^\u3400-\u9fff]+", text)
            return
        start = 0
        while start < len(text):
            ends = range(min(len(text), start + _MAX_UNSPACED_WORD), start, -1)
            end = next((end for end in ends if text[start:end] in self._dictionary), start + 1)
            yield text[start:end]
            start = end


def _in_word(symbol: str) -> bool:
    return unicodedata.category(symbol)[0] in "LMN" or symbol in _JOINERS


def _trim(chunk: str) -> str:
    """Return a chunk without the punctuation around it."""
    return chunk.strip("".join(symbol for symbol in set(chunk) if not _in_word(symbol)))
