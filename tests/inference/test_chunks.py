import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from segnet import Annotation, Interval, Point, PointTier, Tier
from segnet.inference.labelling.chunks import Chunking, join_curves
from segnet.inference.labelling.splice import Splicer


@given(st.integers(1, 400), st.integers(1, 90), st.integers(0, 3))
def test_the_own_frames_of_all_chunks_are_the_whole_recording(length, block, margin):
    chunking, samples = Chunking(step=40, margin=4 * margin, hop=4), np.arange(length)
    chunks = list(chunking.split(samples[at : at + block] for at in range(0, length, block)))
    assert [chunk.is_last for chunk in chunks] == [False] * (len(chunks) - 1) + [True]
    assert all(chunk.samples[0] == chunk.start and len(chunk.samples) <= 40 + 12 * margin for chunk in chunks)
    whole = join_curves([chunking.own_frames({"x": chunk.samples[::4]}, chunk) for chunk in chunks])
    assert whole["x"].tolist() == samples[::4].tolist()


def test_a_stream_is_read_only_as_far_as_is_needed():
    blocks = iter([np.zeros(10)] * 1000)
    next(Chunking(step=40, margin=4, hop=4).split(blocks))
    assert len(list(blocks)) == 994


def nested(edges, silent=()):
    """Phones between the edges, and a stretch of speech for each run of them."""
    phones = [Interval(edges[k], edges[k + 1], f"p{k}") for k in range(len(edges) - 1) if k not in silent]
    speech = []
    for phone in phones:
        start = speech.pop().start if speech and speech[-1].end == phone.start else phone.start
        speech.append(Interval(start, phone.end, "speech"))
    return Tier("speech", speech), Tier("phones", phones)


def spliced(left, right):
    """Join what a chunk from 0 to 6 s makes of a recording to what one from 4 to 10 s does."""
    splicer = Splicer(Annotation(tuple(tier.crop(0, 6) for tier in left), 6))
    splicer.add(Annotation(tuple(tier.crop(4, 10) for tier in right), 6), 4)
    return splicer.result(10)


edge_lists = st.lists(st.integers(1, 199), min_size=2, unique=True).map(lambda ticks: np.sort(ticks) / 20)
silences = st.sets(st.integers(0, 20))


@given(edge_lists, silences, st.sampled_from([-0.002, 0, 0.002]))
def test_no_edge_is_lost_or_doubled_where_neighbours_differ_slightly(edges, silent, jitter):
    truth = nested(edges, silent)
    result = spliced(truth, nested(edges + jitter, silent))
    for tier in truth:
        assert result[tier.name].labels == tier.labels
        assert result[tier.name].edges == pytest.approx(tier.edges, abs=0.0021)


@given(edge_lists, silences, edge_lists, silences)
def test_tiers_still_nest_where_neighbours_disagree(edges, silent, other_edges, other_silent):
    result = spliced(nested(edges, silent), nested(other_edges, other_silent))
    assert set(result["speech"].edges) <= set(result["phones"].edges)
    assert sum(i.duration for i in result["speech"]) == pytest.approx(sum(i.duration for i in result["phones"]))


def test_an_interval_may_span_many_chunks_and_each_point_comes_once():
    def chunk(start):
        points = tuple(Point(time + 0.25, str(start + time)) for time in range(6))
        speech = Interval(0, 6, "speech", edge_confidence=(start / 10, start / 10))
        return Annotation((Tier("speech", [speech]), PointTier("beats", points)), 6)

    splicer = Splicer(chunk(0))
    for start in (4, 8):
        splicer.add(chunk(start), start)
    speech, beats = splicer.result(14).tiers
    assert list(speech) == [Interval(0, 14, "speech", edge_confidence=(0, 0.8))]
    assert beats.points == tuple(Point(time + 0.25, str(time)) for time in range(14))
