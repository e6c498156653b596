"""What was said, without times."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from segnet.phonetics.inventory import Inventory, choose_inventory
from segnet.phonetics.phone import Manner

WORD_BREAK = "|"


@dataclass(frozen=True, slots=True)
class Word:
    """A word and the ways to say it, the most usual first. One with no pronunciation is aligned as unknown speech."""

    text: str
    pronunciations: tuple[tuple[str, ...], ...] = ()


@dataclass(frozen=True, slots=True)
class Transcript:
    """The words of a recording, in order, with phones that `inventory` has.

    Where only the phones are known, `has_words` is false and each `Word` is one phone, so that a pause may fall between
    any two. `unknown_words` are those that were in no dictionary, each listed once.
    """

    words: tuple[Word, ...]
    inventory: Inventory
    has_words: bool = True
    unknown_words: tuple[str, ...] = ()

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
