import numpy as np
import pytest

import segnet
from tests.talk import FILES

RATE = 16_000


@pytest.mark.parametrize("has_sound", [False, True])
def test_a_loud_sound_between_words_is_listed_and_a_loud_background_is_not(has_sound):
    first, second = (segnet.io.read_audio(path, RATE) for path in FILES[:2])
    noise = np.random.default_rng(0).normal(0, first.std(), len(first) + 2 * RATE + len(second))
    start = len(first) + RATE // 2
    gain = np.full(len(noise), 0.01 if has_sound else 0.7)
    gain[start : start + RATE] = 1.0 if has_sound else 0.7
    samples = np.concatenate([first, np.zeros(2 * RATE), second]) + gain * noise
    text = " ".join(path.with_suffix(".txt").read_text() for path in FILES[:2])
    loud = [place for place in segnet.load()(samples, RATE, transcript=text).to_check if "loud" in place.label]
    expected = [start / RATE, start / RATE + 1] if has_sound else []
    assert [time for place in loud for time in (place.start, place.end)] == pytest.approx(expected, abs=0.05)
