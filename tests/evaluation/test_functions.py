"""The commands as functions."""

import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile

import segnet
from segnet import Annotation, Interval, Point, PointTier, Tier, io
from segnet.corpora import DEMO_ROOT
from tests.evaluation.test_evaluate import delayed, write


def test_evaluate_returns_what_it_writes_and_prints_nothing(corpus, tmp_path, capsys):
    late = delayed(corpus, tmp_path / "late", 0.015)
    result = segnet.evaluate(corpus, [late], tmp_path / "scores", tolerance={"phones": 0.01})
    phones = result.comparison.scores["late"]["phones"]
    assert phones.tolerance == 0.01 and phones.measures["mean_absolute_error"] == pytest.approx(0.015)
    assert json.loads((tmp_path / "scores/metrics.json").read_text()) == json.loads(json.dumps(result.metrics))
    assert "|Meanabsoluteerror,ms|15.0|" in str(result).replace(" ", "")
    assert "15.0 to 15.0" in (tmp_path / "scores/report.html").read_text("utf-8")
    assert capsys.readouterr() == ("", "")


def test_a_missing_hypothesis_has_no_error_in_milliseconds(corpus, tmp_path):
    min(delayed(corpus, tmp_path / "late", 0.015).rglob("*.TextGrid")).unlink()
    with pytest.raises(segnet.FilesFailedError) as caught:
        segnet.evaluate(corpus, tmp_path / "late")
    measures = caught.value.result.comparison.scores["late"]["words"].measures
    assert measures["mean_absolute_error"] == pytest.approx(0.015) and measures["within_20ms"] < 0.8


def test_only_the_parts_in_a_uem_file_are_scored(tmp_path):
    for name in ("talk", "unlisted"):
        write(tmp_path / f"true/{name}.rttm", 9, speech=[(1, 3, "speech"), (6, 8, "speech")])
        write(tmp_path / f"found/{name}.rttm", 9, speech=[(1, 5, "speech"), (6, 7, "speech")])
    (tmp_path / "all.uem").write_text("talk 1 0 2.5\ntalk 1 5.5 10\n")
    with pytest.warns(segnet.SegnetWarning, match="left out: unlisted"):
        result = segnet.evaluate(tmp_path / "true", tmp_path / "found", uem=tmp_path / "all.uem")
    measures = result.comparison.scores["found"]["speech"].measures
    assert (measures["frame_precision"], measures["frame_recall"]) == (1, pytest.approx(2.5 / 3.5))
    assert measures["recall"] == pytest.approx(2 / 3)  # the edge of a part is no boundary


def test_a_segmenter_can_be_the_method(corpus, tmp_path):
    segmenter = segnet.load("energy_zcr")
    assert segnet.evaluate(corpus, method=segmenter).score == segnet.evaluate(corpus, method="energy_zcr").score
    [clip] = segnet.cut(audio := min(corpus.rglob("*.flac")), tmp_path, method=segmenter, trim=True).clips
    assert (clip.source, clip.start) == (audio, pytest.approx(segmenter(audio)["speech"][0].start, abs=1e-6))
    assert io.audio_info(clip.file).duration == pytest.approx(clip.end - clip.start, abs=1e-3)


def test_convert_stats_and_validate_return_their_results(corpus, tmp_path):
    files = segnet.convert(corpus, tmp_path / "json", format="json").files
    assert list(files) == sorted((tmp_path / "json").rglob("*.json")) and len(files) == 3
    rows = segnet.stats(tmp_path / "json").rows
    assert [row["words"] for row in rows] == [len(io.read_labels(file)["words"]) for file in files]
    min(corpus.rglob("*.TextGrid")).unlink()
    result = segnet.validate({"root": corpus})
    assert result.facts["recordings"] == "2" and ["demo_00" in each for each in result.problems] == [True]
    assert segnet.validate(result.corpus).problems == result.problems


def test_prune_returns_the_words_that_it_writes(tmp_path):
    (lexicon := tmp_path / "words.dict").write_text("baker B EY1 K ER0\nshush SH SH SH SH SH SH\n")
    soundfile.write(tmp_path / "word.wav", *soundfile.read(DEMO_ROOT / "awb/demo_00.flac", start=5200, stop=10600))
    result = segnet.prune(tmp_path / "word.wav", lexicon, tmp_path / "out")
    assert list(result.lexicons["word"]) == ["baker"]
    assert result.files["word"].read_text() == "baker\tB EY1 K ER0\n"


def test_speech_is_cut_from_the_words_of_several_speakers(corpus, tmp_path):
    audio = min(corpus.rglob("*.flac"))
    words = {"A - words": [(0.2, 1.0, "yes"), (2.0, 2.5, "so")], "B - words": [(0.8, 1.3, "no")]}
    clips = segnet.cut(audio, tmp_path / "out", labels=write(tmp_path / "a.TextGrid", 2.6, **words)).clips
    assert [(clip.start, clip.end) for clip in clips] == [(0.2, 1.3), (2.0, 2.5)]


def test_a_tier_is_cut_by_its_number(corpus, tmp_path):
    audio = min(corpus.rglob("*.flac"))
    clips = segnet.cut(audio, tmp_path, labels=corpus, tier=1).clips
    assert [clip.label for clip in clips] == io.read_labels(audio.with_suffix(".TextGrid"))["words"].labels


def test_a_key_with_several_settings_is_not_replaced_by_one_value(corpus):
    with pytest.raises(segnet.SegnetError, match=r"such as tolerance\.speech="):
        segnet.evaluate(corpus, corpus, tolerance=0.02)


def test_work_on_label_files_loads_neither_torch_nor_the_command_line(corpus):
    code = (
        "import segnet, sys; segnet.evaluate(sys.argv[1], sys.argv[1]); segnet.stats(sys.argv[1]); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code, corpus], capture_output=True, text=True, check=True).stdout
    assert {"torch", "hydra", "segnet.cli", "segnet.io"} & set(loaded.split()) == {"segnet.io"}


def test_a_point_tier_is_fetched_by_name():
    nuclei, words = PointTier("nuclei", (Point(0.5, "a"),)), Tier("words", [Interval(0, 1, "a")])
    annotation = Annotation((PointTier("words"), nuclei, words), 1.0)
    assert (annotation["nuclei"].times, list(annotation["nuclei"])) == ([0.5], [Point(0.5, "a")])
    assert annotation["words"] is words and list(annotation) == ["words"]
    with pytest.raises(KeyError, match="nuclei"):
        annotation["tones"]


@pytest.mark.parametrize("words", [True, False])
def test_long_speech_in_label_files_is_split_at_its_pause(words, tmp_path):
    samples = np.random.default_rng(0).uniform(-0.5, 0.5, 6 * 8000)
    samples[round(3.9 * 8000) : round(4.1 * 8000)] *= 1e-3
    soundfile.write(tmp_path / "a.wav", samples, 8000)
    finer = {"words": [(0.5, 2, "a"), (2, 2.9, "b"), (3.1, 5.5, "c")]} if words else {}
    write(tmp_path / "a.TextGrid", 6, speech=[(0.5, 5.5, "speech")], **finer)
    first, second = segnet.cut(tmp_path, tmp_path / "out", max_speech=4).clips
    assert (first.start, first.end, second.end) == (0.5, second.start, 5.5)
    assert first.end == pytest.approx(3 if words else 4, abs=0.05)


def test_a_method_s_speech_is_cut_into_short_pieces(corpus, tmp_path):
    audio = min(corpus.rglob("*.flac"))
    clips = segnet.cut(audio, tmp_path, method="energy_zcr", max_speech=1).clips
    assert len(clips) > 2 and max(clip.end - clip.start for clip in clips) <= 1


def test_elan_files_are_converted_and_scored(corpus, tmp_path):
    segnet.convert(corpus, tmp_path / "elan", format="elan")
    assert len(segnet.convert(tmp_path / "elan", tmp_path / "back").files) == 3
    for reference, hypothesis in ((corpus, tmp_path / "elan"), (tmp_path / "elan", tmp_path / "back")):
        [scores] = segnet.evaluate(reference, hypothesis).comparison.scores.values()
        assert scores["phones"].measures["within_10ms"] == scores["words"].measures["f1"] == 1
