"""Placing words between times that are given, such as edges that a person has corrected."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from segnet.align.adaptation import Voice
from segnet.align.background import measure_background, sample_phones
from segnet.align.calibration import calibrated, guess_calibration
from segnet.align.cues import rate_edges
from segnet.align.evidence import Evidence
from segnet.align.paths import search
from segnet.align.pieces import Found, Placed, settle_and_rate
from segnet.align.settings import SETTINGS
from segnet.align.slots import Gap, Slot
from segnet.annotation import Interval, Seconds
from segnet.errors import SegnetError
from segnet.phonetics.labels import UNKNOWN
from segnet.phonetics.transcript import Token, Word


class Stretch(NamedTuple):
    """`words` that are all said from `start` to `end`. `gaps` has what may lie before each, and after the last."""

    start: Seconds
    end: Seconds
    words: Sequence[Word]
    gaps: Sequence[Gap]

    def slots(self) -> list[Slot]:
        return [
            Slot(Token(word.text, ((word,),)), 0, number, self.gaps[number], self.gaps[number + 1])
            for number, word in enumerate(self.words)
        ]


def place_between(
    evidence: Evidence, origin: Seconds, stretches: Sequence[Stretch], around: Sequence[Interval]
) -> list[list[list[Interval]]]:
    """Return the phones of each word of each stretch. The evidence begins at the time `origin`.

    `around` has phones of the same speaker that are in place, to which the scores are adapted.
    """
    evidence = evidence.crop(0, len(evidence))
    columns = _columns(evidence, origin, around)
    if evidence.cepstra is not None:
        evidence = Voice.heard(evidence, columns).adapt(evidence)
    slots = [slot for stretch in stretches for slot in stretch.slots()]
    speech = evidence.speech_lead()
    known = Slot(Token("", ((Word("", (tuple(phone.label for phone in around),)),),)))
    rate = guess_calibration(evidence, speech, [*slots, known]).rate
    background = measure_background(evidence, speech, sample_phones(evidence, slots), rate)
    evidence = calibrated(evidence, background, None)
    allowed = -SETTINGS.allowed_shortfall * background.average

    def place(stretch: Stretch) -> list[list[Interval]]:
        first, stop = (max(round((time - origin) / evidence.step), 0) for time in (stretch.start, stretch.end))
        piece = evidence.crop(first, stop)
        if not len(piece):
            return _spread_evenly(stretch)
        try:
            path = search(piece, stretch.slots())
        except SegnetError:  # the stretch has fewer frames than phones
            return _spread_evenly(stretch)
        placed = Placed()
        found = Found(path, stretch.slots(), speech[first:stop], allowed[first:stop])
        settle_and_rate(found, origin + first * evidence.step, stretch.end, rate_edges, placed)
        words = [list(said.phones) for said in placed.said]
        if stretch.gaps[0] is Gap.CLOSED or words[0][0].start < stretch.start:
            words[0][0] = replace(words[0][0], start=stretch.start)
        return words if all(phone.duration > 0 for phones in words for phone in phones) else _spread_evenly(stretch)

    return [place(stretch) for stretch in stretches]


def _columns(evidence: Evidence, origin: Seconds, phones: Sequence[Interval]) -> np.ndarray:
    """Give each frame the column of its phone. A frame of no phone is a pause if it sounds like one."""
    topology = evidence.topology
    columns = np.where(evidence.speech_lead() < 0, topology.pause[0].column, -1)
    for phone in phones:
        first, stop = (max(round((time - origin) / evidence.step), 0) for time in (phone.start, phone.end))
        columns[first:stop] = topology.phones[phone.label][0].column
    return columns


def _spread_evenly(stretch: Stretch) -> list[list[Interval]]:
    labels = [word.pronunciations[0] if word.pronunciations else (UNKNOWN,) for word in stretch.words]
    times = np.linspace(stretch.start, stretch.end, sum(map(len, labels)) + 1).tolist()
    spans = pairwise(times)
    return [[Interval(*next(spans), label, 0.0) for label in own] for own in labels]
