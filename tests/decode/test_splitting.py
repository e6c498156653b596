from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import segnet
from segnet import SegnetError, corpora, io
from segnet.annotation import Interval, Tier
from segnet.decode.splitting import dips, gaps, split_speech
from segnet.inference.labelling import chunks


def speech(*spans):
    return Tier("speech", [Interval(start, end, "speech") for start, end in spans])


def test_the_longest_gap_that_leaves_no_tiny_piece_is_taken():
    words = speech((0, 0.5), (1.5, 4), (4.1, 7), (7.4, 9), (9, 12))
    assert split_speech(speech((0, 12)), gaps(words), 10).edges == pytest.approx([0, 7.2, 12])


def test_a_pause_is_preferred_to_a_deeper_but_shorter_dip():
    level = np.zeros(1000)
    level[300:304], level[600:615] = -40, -30
    assert split_speech(speech((0, 10)), dips(level, lambda frame: frame / 100), 8).edges == [0, 6.07, 10]


@given(st.floats(0.1, 60), st.floats(1, 20), st.lists(st.tuples(st.floats(0, 60), st.floats(0, 1))))
def test_pieces_cover_the_speech_and_are_neither_too_long_nor_tiny(end, longest, places):
    pauses = [Interval(time, time, "pause", merit) for time, merit in sorted(places)]
    pieces = split_speech(speech((0, end)), pauses, longest)
    assert (pieces[0].start, pieces[-1].end) == (0, end)
    assert all(first.end == second.start for first, second in pairwise(pieces))
    assert all(min(end, longest / 4) - 1e-5 <= each.duration <= longest for each in pieces)


@pytest.fixture(scope="module")
def talk():
    """Sentences with 150 ms between them, and the middle of each of those pauses."""
    parts = []
    for each in corpora.demo().utterances[:6]:
        words = each.annotation["words"]
        samples = io.read_audio(each.recording, 16_000)
        parts += [samples[round(words[0].start * 16_000) : round(words[-1].end * 16_000)], np.zeros(2400)]
    x = np.concatenate(parts)
    joins = np.cumsum([len(part) for part in parts])[1::2] / 16_000 - 0.075
    return (x + 3e-4 * np.random.default_rng(0).standard_normal(len(x))).astype(np.float32), joins


@pytest.mark.parametrize("name", ["vad", "energy_zcr", "subband_density", "tcn"])
def test_every_method_splits_in_pauses_also_across_chunks(name, talk, monkeypatch):
    x, joins = talk
    whole = segnet.load(name, min_pause=0.5)(x, 16_000)
    found = segnet.load(name, min_pause=0.5, max_speech=6)(x, 16_000)
    assert len(whole["speech"]) == 1 and list(found) == list(whole)
    assert all(found[tier] == whole[tier] for tier in whole if tier != "speech")
    assert max(each.duration for each in found["speech"]) <= 6
    splits = np.array(found["speech"].edges[1:-1])
    assert np.abs(splits[:, None] - joins).min(axis=1).max() < 0.15
    if "syllables" in found:
        assert not any(each.start < time < each.end for each in found["syllables"] for time in splits)

    monkeypatch.setattr(chunks, "MIN_STEP", 2.0)
    monkeypatch.setattr(chunks, "STEPS_PER_CONTEXT", 1)
    x = np.tile(x, 2)
    segmenter = segnet.load(name, min_pause=0.5, max_speech=6)
    at_once = segmenter.method.finish(segmenter.method.decode(*segmenter.curves(x, 16_000)))
    assert segmenter(x, 16_000)["speech"].edges == pytest.approx(at_once["speech"].edges, abs=0.003)


@pytest.mark.parametrize("value", [0, 0.5, -3, "long", True, float("nan")])
def test_an_unusable_limit_is_refused(value):
    with pytest.raises(SegnetError, match="max_speech"):
        segnet.load("energy_zcr", max_speech=value)
