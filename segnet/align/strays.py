"""Sentences that the search placed on untranscribed speech, such as a title on the words with which a reader begins.

Leaving out a sentence has a cost, so that speech which is hard to hear keeps its words. Beside untranscribed speech,
that cost protects the wrong words: a short sentence can choose the place where it fits least badly.
"""

from collections.abc import Sequence

import numpy as np

from segnet.align.background import Background
from segnet.align.calibration import lead
from segnet.align.evidence import Evidence
from segnet.align.paths import Path
from segnet.align.settings import SETTINGS
from segnet.align.slots import Gap, Slot


def without_strays(path: Path, calibrated: Evidence, background: Background, slots: Sequence[Slot]) -> Sequence[Slot]:
    """Return the slots without each untimed sentence that touches untranscribed speech and fits no better than it.

    That is judged by the filler of `calibrated`.
    """
    is_filler = np.array([unit.filler for unit in path.units])
    untranscribed = is_filler * path.totals(background.speech > 0) * path.evidence.step
    if untranscribed.max() < SETTINGS.stray_speech:
        return slots
    as_filler = path.totals(calibrated.read()[:, path.graph.filler])
    over_filler = lead(path, background) + path.totals(background.wrong) - as_filler
    sentence_of_slot = np.cumsum([slot.before is not Gap.WORD for slot in slots])
    sentence_of_sound = np.r_[sentence_of_slot, -1][path.slots]  # the slot of a gap is -1

    strays = set()
    for sentence in np.unique(sentence_of_sound[sentence_of_sound >= 0]):
        sounds = np.flatnonzero(sentence_of_sound == sentence)
        own = [slots[index] for index in np.flatnonzero(sentence_of_slot == sentence).tolist()]
        is_whole = own[0].before is not Gap.WORD and own[-1].after is not Gap.WORD
        may_go = is_whole and all(slot.optional and not slot.is_timed for slot in own) and path.known[sounds].all()
        touching = untranscribed[max(sounds[0] - 1, 0) : sounds[-1] + 2].sum()
        if may_go and touching >= SETTINGS.stray_speech and over_filler[sounds].sum() < 0:
            strays.add(sentence)
    kept = [slot for slot, sentence in zip(slots, sentence_of_slot, strict=True) if sentence not in strays]
    return kept if 2 * len(kept) > len(slots) else slots
