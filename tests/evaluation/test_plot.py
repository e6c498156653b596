from itertools import pairwise

import numpy as np
import pytest
import soundfile
from PIL import Image

import segnet
from segnet.annotation import Annotation, Interval, Point, PointTier, Tier
from segnet.cli import main
from segnet.corpora import DEMO_ROOT

EMPTY = Annotation((), 1.0)


def rows(figure):
    return {axis.get_ylabel().replace("\n", " "): axis for axis in figure.axes}


def bars(axis):
    return np.array([path.get_extents().intervalx for path in axis.collections[0].get_paths()])


@pytest.mark.parametrize("duration", [1, 250])
def test_a_tone_is_drawn_at_its_time_and_frequency(duration):
    samples = np.zeros(8000 * duration)
    start = round(0.7 * len(samples))
    samples[start : start + len(samples) // 100] = np.sin(np.pi / 2 * np.arange(len(samples) // 100))
    [image] = segnet.plot(samples, EMPTY, sample_rate=8000, start=0.2 * duration).axes[1].images
    darkness, (left, right, _, top) = image.get_array(), image.get_extent()
    row = darkness.sum(1).argmax()
    assert top * row / (len(darkness) - 1) == 2
    centre = np.flatnonzero(darkness[row] > 0.9).mean() / darkness.shape[1]
    assert left + (right - left) * centre == pytest.approx(0.705 * duration, abs=0.001 * duration)


def test_a_range_late_in_a_file_has_the_whole_file_s_tiers_and_times(corpus, tmp_path):
    speech, rate = soundfile.read(min(corpus.rglob("*.flac")))
    soundfile.write(tmp_path / "late.wav", np.concatenate([np.zeros(30 * rate), speech]), rate)
    segmenter = segnet.load("fuzzy")
    whole = segmenter(tmp_path / "late.wav")["syllables"]
    figure = segnet.plot(tmp_path / "late.wav", method=segmenter, start=29.5)
    spans = np.array([(syllable.start, syllable.end) for syllable in whole])
    assert bars(rows(figure)["syllables"]) == pytest.approx(spans, abs=0.002)
    assert figure.axes[2].lines[0].get_xdata()[0] == pytest.approx(29.5, abs=0.02)


@pytest.mark.filterwarnings("error::segnet.SegnetWarning")
def test_ipa_and_dollars_render_as_they_are():
    labels = ["t͡ʃʰ", "ɐ̃ː", "ɓ", "ʕ", r"$\x$", "щ"]
    phones = Tier("phones", (Interval(n / 6, (n + 1) / 6, label) for n, label in enumerate(labels)))
    annotation = Annotation((phones, PointTier("tones", (Point(0.5, "H*"),))), 1.0)
    figure = segnet.plot(np.zeros(8000), annotation, sample_rate=8000, reference=annotation)
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert [text.get_text() for text in rows(figure)["reference phones"].texts] == labels
    assert [text.get_text() for text in rows(figure)["tones"].texts] == ["H*"]


def test_each_speaker_has_a_colour_and_boundaries_of_their_own():
    spans = {"A - words": [0.1, 0.4], "A - phones": [0.1, 0.2, 0.4], "B - words": [0.3, 0.9]}
    tiers = (Tier(name, (Interval(*span, "a") for span in pairwise(times))) for name, times in spans.items())
    axes = rows(segnet.plot(np.zeros(8000), Annotation(tuple(tiers), 1.0), sample_rate=8000))
    first, second, third = (axes[name].yaxis.label.get_color() for name in spans)
    assert first == second != third
    lines = [[line[0, 0] for line in each.get_segments()] for each in axes["waveform"].collections[1:]]
    assert lines == [spans["A - phones"], spans["B - words"]]


def test_a_transcript_is_aligned_and_drawn(tmp_path):
    audio = DEMO_ROOT / "awb/demo_00.flac"
    assert main(["plot", f"input={audio}", f"out={tmp_path / 'a.svg'}", f"transcripts={audio.parent}"]) == 0
    assert "<!-- baker -->" in (tmp_path / "a.svg").read_text("utf-8")


def test_the_command_draws_a_file_or_a_folder(corpus, tmp_path):
    audio, picture = min(corpus.rglob("*.flac")), tmp_path / "one.svg"
    assert main(["plot", f"input={audio}", f"out={picture}", "method=energy_zcr", f"reference={corpus}", "end=1"]) == 0
    for row in ("voicing", "reference phones", "zero crossings"):
        assert row in picture.read_text("utf-8")
    assert main(["plot", f"input={corpus}", f"out={tmp_path / 'all'}", f"labels={corpus}", "dpi=40"]) == 0
    assert [Image.open(path).width for path in (tmp_path / "all/awb").glob("*.png")] == [480] * 3


@pytest.mark.parametrize(
    ("keys", "message"), [(["out=a.png", "start=99"], "choose a range"), (["out=a.TextGrid"], "not a picture")]
)
def test_mistakes_are_explained(corpus, monkeypatch, capsys, keys, message):
    monkeypatch.chdir(corpus)
    assert main(["plot", f"input={min(corpus.rglob('*.flac'))}", "method=energy_zcr", *keys]) == 1
    assert message in capsys.readouterr().err
