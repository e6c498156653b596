import numpy as np
import pytest

from segnet.align import Evidence, force_align
from segnet.align.graph import Topology, least_duration
from segnet.phonetics import Transcript

STEP = 0.005
PAUSE, FILLER, UNKNOWN, M, A, *OTHERS = range(10)


def evidence_of(sounds):
    """Each sound is its frames, the shortfall of some columns, and whether a boundary starts it."""
    rows, boundary = [], []
    for frames, shortfalls, is_new in sounds:
        row = np.full(10, -2.0)
        row[UNKNOWN] = -2.0 if PAUSE in shortfalls else 0.0
        row[list(shortfalls)] = [-each for each in shortfalls.values()]
        rows += [row] * frames
        boundary += [3.0 if is_new else -6.0] + [-6.0] * (frames - 1)
    phones = {"m": least_duration(M, 4), "a": least_duration(A, 4)}
    topology = Topology(phones, least_duration(UNKNOWN, 8), least_duration(PAUSE, 4), least_duration(FILLER, 2))
    return Evidence(np.array(rows, np.float32), np.array(boundary, np.float32), topology, STEP, common=OTHERS)


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("is_another_sound", "frames"), [(False, 120), (True, 20)])
def test_a_drawn_out_phone_that_drifts_from_its_label_is_kept_whole(backwards, is_another_sound, frames):
    shortfalls, lengths = [{M: 0}, {A: 0}, {A: 1.2}], [20, 20, 100]
    order, starts = (-1, [True, is_another_sound, True]) if backwards else (1, [True, True, is_another_sound])
    pause = (40, {PAUSE: 0}, True)
    evidence = evidence_of([pause, *zip(lengths[::order], shortfalls[::order], starts, strict=True), pause])
    phones = force_align(evidence, Transcript.from_phones(["m", "a"][::order], "ipa"))["phones"]
    assert phones[0 if backwards else 1].duration == pytest.approx(frames * STEP)
