"""From running text to tokens, with their readings and the pronunciations of their words."""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, groupby, islice, product

from segnet.errors import SegnetWarning
from segnet.phonetics.inventory import INVENTORIES, Inventory
from segnet.phonetics.labels import is_silence
from segnet.phonetics.transcript import Token, Transcript, Word
from segnet.text.dictionary import Dictionary, EnglishDictionary, Pronunciation, normalise, same_marks, without_stress
from segnet.text.english_spelling import guess_cut_off, guess_english, spelt_out, without_accents
from segnet.text.japanese import with_counters_joined
from segnet.text.languages import LETTERS, PINYIN, Language
from segnet.text.readings import find_readings
from segnet.text.spelling import Guess
from segnet.text.words import TAG, UNKNOWN_SPEECH, UNSPACED, Splitter, has_spaced_words, split_chunks

_MAX_WORD = 100  # letters; nothing longer is guessed at, but for a phrase in a script without spaces
_MAX_PHRASE = 1000
_MOST_COMBINATIONS = 8
_TYPED_UMLAUT = re.compile(r"(?<=[ln])u:(?=e?[1-5])", re.IGNORECASE)
_DRAWN_OUT = re.compile(r"(?<=[^\W\d]):++(?=[^\W\d])")  # as in `ri:ght`
_CUT_OFF = re.compile("([A-Za-z]{1,20})-[,.]?")
_ARPABET, _IPA = INVENTORIES["arpabet"], INVENTORIES["ipa"]
# Spellings of filled pauses that are no words in any language, then those of single languages with their sounds.
_FILLER = re.compile("h+m+|mm+h*|u+h+m+|e+h+m+|ä+h+m*|ö+h+m*|euh+m*|ee+h+|э+м*-?э+м*|эм+|えー+と?|ええと|あのー+|嗯|呃")
_OWN_FILLERS = {"en": "u+h+|u+m+|e+r+m*|a+h+|e+h+", "nl": "u+h+|e+h+", "es": "e+h+|e+m+", "sv": "e+h+", "tr": "ıı+|ee+"}
_ENGLISH_FILLERS = {
    "h+m+|mm+h*": ("HH M", "M"),
    "u+h*m+|e+[rh]+m+": ("AH1 M", "ER1 M", "EH1 M"),
    "u+h+|e+r+": ("AH1", "ER1"),
}


class Pronouncer:
    """Looks words up in `dictionary`, and leaves those that it lacks to the rules of `language`. One may be None.

    It collects the `unknown_words` and `dropped_characters` of all that it reads, so make one for each transcript.
    With `stress`, English guesses have stress digits.
    """

    def __init__(self, dictionary: Dictionary | None, language: Language | None, stress: bool = False) -> None:
        first = dictionary or language
        if first is None:
            raise ValueError("a Pronouncer needs a dictionary or a language")
        self.inventory = first.inventory
        name = "the CMU Pronouncing Dictionary" if isinstance(dictionary, EnglishDictionary) else "the dictionary"
        self.source = " and ".join([name] * bool(dictionary) + ([language.source] if language else []))
        self._dictionary, self._language, self._stress = dictionary, language, stress
        self._code = language.code if language else ""
        self._dotless_i = any(each and each.dotless_i for each in (dictionary, language))
        self._split = Splitter(lambda word: bool(self._lookup(word)), language.signs if language else "")
        self._words: dict[str, tuple[Word, Guess | None]] = {}
        self._unknown: dict[str, None] = {}
        self._dropped: dict[str, None] = {}
        self._is_spaced = False

    @property
    def unknown_words(self) -> tuple[str, ...]:
        """The words that the dictionary lacks, or with no dictionary those that the rules could not read whole."""
        return tuple(self._unknown)

    @property
    def dropped_characters(self) -> tuple[str, ...]:
        return tuple(self._dropped)

    def __call__(self, text: str) -> Transcript:
        """Return the usual reading of a text."""
        words = tuple(word for token in self.tokens(text) for reading in token.readings[:1] for word in reading)
        unknown, dropped = self.unknown_words, self.dropped_characters
        return Transcript(words, self.inventory, True, unknown, source=self.source, dropped_characters=dropped)

    def knows(self, text: str) -> bool:
        """Say whether the dictionary has a word as it is written. With no dictionary, whether the rules can read it."""
        word = self._lower(unicodedata.normalize("NFC", text))
        return bool(self._lookup(word) if self._dictionary else self._word(word)[0].pronunciations)

    def has_entry(self, text: str) -> bool:
        """Say whether the dictionary has a word as it is written, with any punctuation."""
        return bool(self._lookup(self._lower(unicodedata.normalize("NFC", text))))

    def tokens(self, text: str) -> tuple[Token, ...]:
        """Split the said text of one line into tokens, in order. Characters that the rules drop get a warning."""
        reported = len(self._dropped)
        chunks = split_chunks(unicodedata.normalize("NFC", text))
        if self._code == "ja":
            chunks = with_counters_joined(chunks)
        self._is_spaced = has_spaced_words(text)
        neighbours = zip(["", *chunks], chunks, [*chunks[1:], ""], strict=False)
        tokens = tuple(token for before, chunk, after in neighbours for token in self._tokens(before, chunk, after))
        if new := self.dropped_characters[reported:]:
            listed = ", ".join(f"{each!r} (U+{ord(each):04X})" for each in new[:10]) + " and more" * (len(new) > 10)
            advice = "add the words with dictionary=FILE, or the letters with spelling=FILE"
            warnings.warn(f"{self.source}: no sound for {listed}; {advice}", SegnetWarning, stacklevel=2)
        return tokens

    def _tokens(self, before: str, chunk: str, after: str) -> Iterator[Token]:
        if UNKNOWN_SPEECH.fullmatch(chunk):
            self._unknown[chunk.lower()] = None
            yield Token(chunk, ((Word(chunk.lower()),),))
        elif TAG.fullmatch(chunk) and is_silence(chunk):
            yield Token(chunk, sound=True)
        elif run := UNSPACED.match(chunk):
            found = self._report(self._cut(run[0]))
            *words, last = [_as_one(run[0], found)] if self._is_spaced else found
            yield from (Token(word.text, ((word,),)) for word in words)
            yield Token(last.text + chunk[run.end() :], ((last,),))
        else:
            yield Token(chunk, self._readings(same_marks(before), same_marks(chunk), same_marks(after)))

    def _readings(self, before: str, chunk: str, after: str) -> tuple[tuple[Word, ...], ...]:
        if self.inventory.name == "pinyin":
            chunk = _TYPED_UMLAUT.sub("ü", chunk)
        if self._code == "en" and (fragment := _CUT_OFF.fullmatch(chunk)) and (word := self._cut_off(fragment[1])):
            return ((word,),)
        if chunk.endswith(":") and self.has_entry(chunk):  # the colon marks a long sound
            return ((self._word(self._lower(chunk))[0],),)
        if ":" in chunk and self._dictionary and self.has_entry(self._split.trim(plain := _DRAWN_OUT.sub("", chunk))):
            chunk = chunk if self.has_entry(self._split.trim(chunk)) else plain
        texts = find_readings((self._language and self._language.region) or self._code, before, chunk, after)
        bare = self._split.trim(self._lower(chunk))
        if texts != [chunk] and not bare.isalpha() and self._lookup(bare):  # such as `mp3`
            texts.insert(0, chunk)
        readings = [self._read(text) for text in texts]
        if not readings[0]:
            return ()
        readings = [each for each in readings if each and all(word.pronunciations for word, _ in each)] or readings[:1]
        first = self._report(readings[0])
        if self._code == "en" and len(first) == 1 and not (before + after).isupper():
            first = (self._as_acronym(first[0], self._split.trim(chunk)),)
        return tuple(dict.fromkeys([first, *(tuple(word for word, _ in each) for each in readings[1:])]))

    def _read(self, text: str) -> list[tuple[Word, Guess | None]]:
        """Return each word of a reading, with the guess that was made if no dictionary has it."""
        words = []
        for chunk in self._lower(text).split():
            for spelling in [chunk] if chunk in self._words and chunk.isalpha() else self._split(chunk):
                words += self._cut(spelling) if UNSPACED.fullmatch(spelling) else [self._word(spelling)]
        return words

    def _cut(self, text: str) -> list[tuple[Word, Guess | None]]:
        """Find the words of a script that has no spaces."""
        cut = self._language.cut if self._language else None
        pieces = self._split.longest_words(text) if self._dictionary else [text]
        words: list[tuple[Word, Guess | None]] = []
        for is_known, group in groupby(pieces, lambda piece: bool(self._lookup(piece))):
            if is_known or self._language is None:
                words += map(self._word, group)
            elif cut:
                words += [self._guessed(written, guess) for written, guess in cut("".join(group))]
            else:
                words.append(self._word("".join(group)))
        return words

    def _word(self, spelling: str) -> tuple[Word, Guess | None]:
        if spelling not in self._words:
            known = self._lookup(spelling) or self._with_enclitic(spelling)
            if self._code == "en" and self._is_filler(spelling):
                known = known or self._english_filler(spelling)
            word = Word(spelling, known, self._is_filler(spelling))
            self._words[spelling] = (word, None) if known else self._guessed(spelling, self._guess(spelling))
        return self._words[spelling]

    def _guessed(self, spelling: str, guess: Guess) -> tuple[Word, Guess]:
        ways: tuple[Pronunciation, ...] = ()
        if self._language and 2 * len(guess.dropped) <= len(spelling):
            ways = self._in_inventory(guess.pronunciations, self._language.inventory)
        return Word(spelling, ways, self._is_filler(spelling)), guess

    def _report(self, words: list[tuple[Word, Guess | None]]) -> tuple[Word, ...]:
        for word, guess in words:
            if guess and (self._dictionary or guess.dropped or not word.pronunciations):
                self._unknown[word.text] = None
                self._dropped |= dict.fromkeys(guess.dropped)
        return tuple(word for word, _ in words)

    def _lower(self, text: str) -> str:
        if self._language and (capitals := self._language.capitals):
            return "".join(letter if letter in capitals else normalise(letter) for letter in text)
        return normalise(text, self._dotless_i)

    def _lookup(self, word: str) -> tuple[Pronunciation, ...]:
        if self._dictionary is None:
            return ()
        lookup = self._dictionary.lookup
        elided = word.endswith("'") and self._code != "en"  # a dictionary may have French `l'` as `l`
        return lookup(word) or lookup(without_accents(word)) or (lookup(word[:-1]) if elided else ())

    def _with_enclitic(self, word: str) -> tuple[Pronunciation, ...]:
        """Join the sounds of a word and of an ending such as `'s`, where the dictionary has both."""
        stem, apostrophe, ending = word.rpartition("'")
        if not stem or self.inventory == _ARPABET:
            return ()
        return tuple(start + end for start in self._lookup(stem)[:4] for end in self._lookup(apostrophe + ending)[:4])

    def _guess(self, word: str) -> Guess:
        language = self._language
        if language is None or len(word) > (_MAX_PHRASE if UNSPACED.match(word) else _MAX_WORD):
            return Guess()
        guess = language.guess(word)
        if guess.pronunciations or language.is_users_own or language.inventory != _IPA:
            return guess
        # A word in another script than the language's is taken as English, or else at face value.
        english = _in_ipa(guess_english(word, stress=True), _ARPABET)
        foreign = Guess(english) if english else LETTERS.guess(word)
        return foreign if foreign.pronunciations and not foreign.dropped else guess

    def _in_inventory(self, ways: tuple[Pronunciation, ...], own: Inventory) -> tuple[Pronunciation, ...]:
        """Keep the guesses whose labels, in their `own` inventory, can be written in that of the dictionary."""
        if self.inventory == _IPA != own:
            return _in_ipa(ways, own)
        ways = without_stress(ways) if own == _ARPABET and not self._stress else ways
        return tuple(way for way in ways if all(self.inventory.get(phone) == own[phone] for phone in way))

    def _cut_off(self, written: str) -> Word | None:
        """`s-` is the sound [s] and not the letter's name, and `well-` is a whole word before it is a part."""
        letters = written.lower()
        known, sounds = self._lookup(letters), self._in_inventory(guess_cut_off(letters), _ARPABET)
        if len(letters) == 1 and letters not in "ai":
            known = () if sounds else known
        ways = tuple(dict.fromkeys(sounds + known if len(letters) < 3 else known + sounds))
        return Word(letters, ways) if ways and not self._is_filler(letters) else None

    def _as_acronym(self, word: Word, written: str) -> Word:
        """A short word in capitals, such as `US` or `WHO`, may be said letter by letter."""
        if not re.fullmatch("[A-Z]{2,5}", written) or word.text != written.lower():
            return word
        ways = word.pronunciations + self._in_inventory((spelt_out(word.text),), _ARPABET)
        return replace(word, pronunciations=tuple(dict.fromkeys(ways)))

    def _is_filler(self, word: str) -> bool:
        own = _OWN_FILLERS.get(self._code)
        is_filler = _FILLER.fullmatch(word) or (own and re.fullmatch(own, word))
        return bool(is_filler) and self._language != PINYIN and word != "err"

    def _english_filler(self, word: str) -> tuple[Pronunciation, ...]:
        """Say a drawn-out spelling, such as `uhhh`, as the filler that it is."""
        sounds = next((ways for pattern, ways in _ENGLISH_FILLERS.items() if re.fullmatch(pattern, word)), ())
        return self._in_inventory(tuple(tuple(way.split()) for way in sounds), _ARPABET)


def _as_one(text: str, parts: tuple[Word, ...]) -> Word:
    """Join the parts of what the user wrote as one word. It has their first few combinations of pronunciations."""
    if len(parts) == 1:
        return parts[0]
    ways = islice(product(*(part.pronunciations for part in parts)), _MOST_COMBINATIONS)
    return Word(text, tuple(tuple(chain.from_iterable(way)) for way in ways))


def _in_ipa(ways: tuple[Pronunciation, ...], own: Inventory) -> tuple[Pronunciation, ...]:
    return tuple(dict.fromkeys(tuple("ə" if phone == "AH0" else own[phone].ipa for phone in way) for way in ways))
