import numpy as np
import pytest

import segnet
from segnet import SegnetError, corpora, io


def conversation(rate):
    """Three sentences over noise that grows, the last cut off in mid-speech."""
    sentences = [io.read_audio(each.recording, rate) for each in corpora.demo().utterances[:3]]
    x = np.concatenate([part for each in sentences for part in (np.zeros(rate * 7 // 10), each)])[: -rate * 7 // 10]
    return (x + np.random.default_rng(0).standard_normal(len(x)) * np.linspace(0.001, 0.004, len(x))).astype(np.float32)


@pytest.mark.parametrize(
    ("name", "keys", "rate"),
    [
        ("energy_zcr", {}, 16_000),
        ("energy_zcr", {"lookahead": 0, "noise_window": 1.0, "padding": 0.05}, 44_100),
        ("paper/energy_zcr", {"lookahead": 0.3}, 16_000),
        ("subband_density", {}, 8_000),
        ("subband_density", {"lookahead": 0}, 16_000),
        ("paper/subband_density", {}, 8_000),
        ("vad", {}, 16_000),
        ("vad", {"padding": 0.1, "reach": 0.1}, 44_100),
        ("vad", {"min_pause": 0, "min_speech": 0, "reach": 0}, 8_000),
    ],
)
def test_events_are_the_offline_edges_and_come_within_the_delay(name, keys, rate):
    segmenter, x = segnet.load(name, device="cpu", **keys), conversation(rate)
    stream, sizes = segmenter.stream(rate), np.random.default_rng(1)
    events, pushed = [], 0
    while pushed < len(x):
        size = sizes.choice([0, 1, 37, rate // 50, rate // 7])
        for event in stream.push(x[pushed : pushed + size]):
            assert pushed / rate < event.time + stream.delay
            events.append(event)
        pushed += size
    rest = stream.close()
    assert all(event.time + stream.delay > len(x) / rate for event in rest)

    speech = segmenter(x, rate)["speech"]
    assert len(speech) >= 3
    assert [event.kind for event in events + rest] == ["start", "end"] * len(speech)
    assert [event.time for event in events + rest] == pytest.approx(speech.edges, abs=1e-9)


def events_of(stream, x, size):
    """Return each event, with how many samples had been pushed when it came."""
    events = [(event, at + size) for at in range(0, len(x), size) for event in stream.push(x[at : at + size])]
    return events + [(event, len(x)) for event in stream.close()]


@pytest.mark.parametrize("name", ["vad", "energy_zcr", "paper/energy_zcr"])
@pytest.mark.parametrize("size", [1_500, 200_000])
def test_long_speech_is_split_as_offline(name, size):
    segmenter, x = segnet.load(name, device="cpu", max_speech=1.3, min_pause=0.2), conversation(16_000)
    speech, stream = segmenter(x, 16_000)["speech"], segmenter.stream(16_000)
    assert len(speech) > 5
    events = events_of(stream, x, size)
    edges = [time for each in speech for time in (each.start, each.end)]
    assert [event.time for event, _ in events] == pytest.approx(edges, abs=1e-9)
    assert all((pushed - size) / 16_000 < event.time + stream.delay + 1.3 for event, pushed in events)


def test_vad_reports_clear_speech_long_before_its_greatest_delay():
    stream = segnet.load("vad", device="cpu").stream(16_000)
    late = [pushed / 16_000 - event.time for event, pushed in events_of(stream, conversation(16_000), 640)]
    assert len(late) >= 6 and np.median(late[::2]) < 0.3 and np.median(late[1::2]) < 0.6 < stream.delay / 2


def test_one_push_of_integer_samples_gives_the_same():
    segmenter, x = segnet.load("energy_zcr"), (conversation(16_000) * 20_000).astype(np.int16)
    stream = segmenter.stream(16_000)
    assert [event.time for event in stream.push(x) + stream.close()] == pytest.approx(
        segmenter(x, 16_000)["speech"].edges
    )


@pytest.mark.parametrize("name", ["vad", "paper/subband_density"])
@pytest.mark.parametrize("samples", [0, 1, 100, 5_000])
def test_a_silent_stream_has_no_events_and_ends_once(name, samples):
    stream = segnet.load(name).stream(16_000)
    assert stream.push(np.zeros(samples)) + stream.close() + stream.close() == []
    with pytest.raises(SegnetError, match="closed"):
        stream.push(np.zeros(10))


@pytest.mark.parametrize(
    ("chunk", "message"), [(np.zeros((160, 2)), "one channel"), (b"\0\0", "array"), ([0.0, np.nan], "NaN")]
)
def test_a_bad_chunk_is_refused(chunk, message):
    with pytest.raises(SegnetError, match=message):
        segnet.load("energy_zcr").stream(16_000).push(chunk)


def test_other_methods_and_impossible_rates_are_refused():
    with pytest.raises(SegnetError, match="energy_zcr or subband_density"):
        segnet.load("fuzzy").stream(16_000)
    with pytest.raises(SegnetError, match="sample rate"):
        segnet.load("energy_zcr").stream(16)
