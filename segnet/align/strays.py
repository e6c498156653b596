"""Sentences that the search placed on untranscribed speech, such as a title on the words with which a reader begins.

Leaving out a sentence has a cost, so that speech which is hard to hear keeps its words. Beside untranscribed speech,
that cost protects the wrong words: a short sentence can choose the place where it fits least badly.
"""

from collections.abc import Sequence

import numpy as np

from segnet.align.background import Background
from segnet.align.evidence import Evidence
from segnet.align.paths import Path
from segnet.align.slots import Gap, Slot
from segnet.annotation import Seconds

BESIDE: Seconds = 0.3
"""So much untranscribed speech must touch the sentence."""


def without_strays(path: Path, piece: Evidence, background: Background, slots: Sequence[Slot]) -> Sequence[Slot]:
    """Return the slots without each untimed sentence that touches untranscribed speech and fits no better than it."""
    is_filler = np.array([unit.filler for unit in path.units])
    spare = np.pad(is_filler * path.totals(background.speech > 0) * piece.step, 1)
    if spare.max() < BESIDE:
        return slots
    gains = path.earnings(piece, background) - path.totals(piece.read()[:, path.graph.filler])
    numbers = np.cumsum([slot.before is not Gap.WORD for slot in slots])
    sentences, strays = np.r_[numbers, -1][path.slots], set()  # the slot of a gap is -1
    for sentence in np.unique(sentences[sentences >= 0]):
        sounds = np.flatnonzero(sentences == sentence)
        own = [slots[index] for index in np.flatnonzero(numbers == sentence).tolist()]
        is_whole = own[0].before is not Gap.WORD and own[-1].after is not Gap.WORD
        may_go = is_whole and all(slot.optional and not slot.is_timed for slot in own) and path.known[sounds].all()
        if may_go and spare[sounds[0] : sounds[-1] + 3].sum() >= BESIDE and gains[sounds].sum() < 0:
            strays.add(sentence)
    kept = [slot for slot, number in zip(slots, numbers, strict=True) if number not in strays]
    return kept if 2 * len(kept) > len(slots) else slots
