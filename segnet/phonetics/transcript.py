"""What was written and said in a recording: lines, tokens, words and pronunciations."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby

from segnet.annotation import Seconds
from segnet.phonetics.inventory import Inventory, choose_inventory
from segnet.phonetics.phone import Manner

WORD_BREAK = "|"
LABEL, TAG = "a label", "a tag"
"""Two of the reasons for which text is set aside."""


@dataclass(frozen=True, slots=True)
class Word:
    """A word and the ways to say it, the most usual first. One with no pronunciation is aligned as unknown speech.

    A `filled_pause`, such as "uh", may last much longer than its phones would in another word.
    """

    text: str
    pronunciations: tuple[tuple[str, ...], ...] = ()
    filled_pause: bool = False


@dataclass(frozen=True, slots=True)
class Token:
    """A piece of the text as it was `written`, with its case and punctuation, and the ways to read it aloud.

    Each of `readings` is a series of words, and the most usual comes first: "1984" has two or more. A token with no
    reading is not said. If it is a `sound`, such as "[laughter]", it may still be heard. An `aside` says what else
    than speech the token may be, such as "a label". It is then aligned only if it is heard.
    """

    written: str
    readings: tuple[tuple[Word, ...], ...] = ()
    sound: bool = False
    aside: str = ""

    @property
    def may_be_markup(self) -> bool:
        """Whether it is no fault of the transcript if the token is not heard."""
        return self.sound or bool(self.aside)


@dataclass(frozen=True, slots=True)
class Line:
    """A line of text, a subtitle or an interval of a tier. `start` and `end` are as given, and may be a little off.

    `cue` is the number of the subtitle or interval in its file, which may hold the lines of several speakers. A line
    that is said `elsewhere`, on another channel, has no tokens here.
    """

    text: str
    tokens: tuple[Token, ...]
    start: Seconds | None = None
    end: Seconds | None = None
    speaker: str | None = None
    cue: int = field(default=0, compare=False, repr=False)
    elsewhere: bool = field(default=False, repr=False)

    @property
    def likely_tokens(self) -> list[Token]:
        """The tokens with a reading, but for a possible label that was taken as the speaker's name."""
        return [token for token in self.tokens if token.readings and (not token.aside or token.written in self.text)]


@dataclass(frozen=True, slots=True)
class Transcript:
    """The words of a recording, in order, with phones that `inventory` has.

    Where only the phones are known, `has_words` is false and each `Word` is one phone, so that a pause may fall between
    any two. `unknown_words` are those that were in no dictionary, each listed once.

    A transcript that was read from text also has its `lines`. `words` is then the first reading of each token.
    `source` names the dictionary or rules that gave the pronunciations, and `dropped_characters` are those for which
    the rules had no sound. `form` names the form in which its file was read. `set_aside` has each other piece of that
    file's text, after the reason for which it is not aligned.
    """

    words: tuple[Word, ...]
    inventory: Inventory
    has_words: bool = True
    unknown_words: tuple[str, ...] = ()
    lines: tuple[Line, ...] = ()
    source: str = ""
    dropped_characters: tuple[str, ...] = ()
    form: str = field(default="", compare=False)
    set_aside: tuple[tuple[str, str], ...] = field(default=(), compare=False)

    @classmethod
    def from_lines(
        cls,
        lines: Iterable[Line],
        inventory: Inventory,
        unknown_words: Iterable[str] = (),
        source: str = "",
        dropped_characters: Iterable[str] = (),
    ) -> "Transcript":
        """Make a transcript of lines, which are in the order in which they start."""
        lines = tuple(lines)
        words = tuple(word for line in lines for token in line.likely_tokens for word in token.readings[0])
        return cls(
            words, inventory, True, tuple(dict.fromkeys(unknown_words)), lines, source, tuple(dropped_characters)
        )

    @classmethod
    def from_phones(cls, labels: Iterable[str], inventory: Inventory | str = "auto") -> "Transcript":
        """Make a transcript of phone labels, with "|" between words if they are known. Pauses are left out."""
        labels = list(labels)
        known = choose_inventory(inventory, (label for label in labels if label != WORD_BREAK))
        said = [label for label in labels if label == WORD_BREAK or known[label].manner is not Manner.SILENCE]
        has_words = WORD_BREAK in said
        if has_words:
            groups = [tuple(group) for is_break, group in groupby(said, WORD_BREAK.__eq__) if not is_break]
        else:
            groups = [(label,) for label in said]
        return cls(tuple(Word(" ".join(group), (group,)) for group in groups), known, has_words)

    @property
    def phones(self) -> list[str]:
        """The phones of each word's first pronunciation."""
        return [phone for word in self.words if word.pronunciations for phone in word.pronunciations[0]]
