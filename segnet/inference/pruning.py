"""Shortening a lexicon to the words that a recording could be."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from segnet.errors import SegnetError
from segnet.inference.segmenter import Audio, Segmenter
from segnet.phonetics import Inventory, Transcript, Word
from segnet.text.dictionary import Pronunciation

MAX_SECONDS = 30.0


def possible_words(
    segmenter: Segmenter, source: Audio, lexicon: Mapping[str, Sequence[Pronunciation]], inventory: Inventory
) -> dict[str, float]:
    """Align each word with a recording of one word. Return those that match with their confidence, the best first."""
    curves, duration = segmenter.curves(source)
    if duration > MAX_SECONDS:
        raise SegnetError(
            f"{duration:.0f} s is too long for one word; cut it into recordings of up to {MAX_SECONDS:g} s"
        )
    matches: dict[str, float] = {}
    for word, pronunciations in lexicon.items():
        for phones in pronunciations:
            with suppress(SegnetError):  # a word with more phones than the recording has room for
                result = segmenter.method.align(curves, duration, Transcript((Word(word, (phones,)),), inventory))
                if result.doubt is None:
                    matches[word] = max(matches.get(word, 0.0), result.confidence or 0.0)
    return dict(sorted(matches.items(), key=lambda match: -match[1]))
