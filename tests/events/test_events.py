"""Learning a user's own tiers, on chirps whose times are known."""

import json
import logging

import lightning
import numpy as np
import pytest
import soundfile

import segnet
from segnet import Annotation, Interval, Point, PointTier, SegnetError, SegnetWarning, Tier, corpora, io
from segnet.cli import main
from segnet.evaluation.events import EventScore, paired
from segnet.training import EventsDataModule, EventsModule

RATE = 32_000
PITCHES = {"low": 2000, "high": 11_000}
QUICK = {"model.steps": 200, "model.channels": 16, "workers": 1, "device": "cpu"}


def song(seed, count=24):
    """Notes in pairs that touch, with a window around each pair's first note and a point at its start."""
    random = np.random.default_rng(seed)
    notes, time = [], 0.2
    for number in range(count):
        length = random.uniform(0.05, 0.09)
        notes.append(Interval(time, time + length, ("low", "high")[number % 2]))
        time += length + (number % 2) * random.uniform(0.15, 0.3)
    samples = random.normal(0, 0.002, round((time + 0.1) * RATE))
    for note in notes:
        steps = np.arange(round(note.start * RATE), round(note.end * RATE))
        samples[steps] += 0.3 * np.sin(2 * np.pi * PITCHES[note.label] * steps / RATE)
    windows = Tier("window", (Interval(each.start - 0.05, each.end + 0.04, "P") for each in notes[::2]))
    onsets = PointTier("onsets", tuple(Point(each.start, "on") for each in notes[::2]))
    tiers = Tier("notes", notes), windows, Tier("first", notes[::2]), onsets
    return samples, Annotation(tiers, len(samples) / RATE)


def save(folder, seed, change=lambda labels: labels):
    folder.mkdir(exist_ok=True)
    samples, labels = song(seed)
    soundfile.write(folder / "song.wav", samples, RATE)
    io.write_labels(change(labels), folder / "song.TextGrid")
    return labels


def half_checked(labels):
    """The second half has no marks, though it has notes."""
    middle = labels["notes"][11].end + 0.1
    notes = Tier("notes", labels["notes"][:12])
    onsets = PointTier("onsets", labels["onsets"].points[:6])
    return Annotation((notes, onsets, Tier("checked", [Interval(0, middle, "x")])), labels.duration)


@pytest.fixture(scope="module")
def notes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notes")
    save(folder / "marked", 0, half_checked)
    corpus = {"name": "textgrid", "root": folder / "marked"}
    return segnet.train(model="events", corpus=corpus, tier=["notes", "onsets"], out=folder / "run", **QUICK)


def test_intervals_and_points_are_learned_from_the_checked_half_of_one_file(notes, tmp_path):
    save(tmp_path / "new", 1)
    segnet.infer(tmp_path / "new", tmp_path / "out", weights=notes.out)
    result = segnet.evaluate(tmp_path / "new", tmp_path / "out", tmp_path / "scores", tier=["notes", "onsets"])
    scores = result.events["out"]
    assert scores["notes"].measures["f1"] > 0.9 and scores["onsets"].measures["f1"] > 0.9
    assert scores["notes"].measures["mean_edges_error"] < 0.006
    assert json.loads((tmp_path / "scores/metrics.json").read_text())["systems"]["out"]["notes"]["events"] == 24
    assert "unsure" in (tmp_path / "out/to_check.csv").read_text()
    assert segnet.evaluate(tmp_path / "new", weights=notes.out).score == pytest.approx(result.score)


def test_it_sets_itself_up_and_knows_how_good_it_is(notes):
    specification = segnet.load(weights=notes.out).method.specification
    assert (specification.sample_rate, specification.inputs) == (RATE, ["mel"])
    assert (specification.targets[0].labels, specification.targets[0].may_touch) == (["high", "low"], True)
    low, high = notes.metrics["notes"]["intervals"]["f1"]
    assert low < notes.metrics["notes"]["f1"] <= high


def test_the_other_commands_take_the_weights(notes, tmp_path):
    save(tmp_path / "new", 2)
    clips = segnet.cut(tmp_path / "new/song.wav", tmp_path / "clips", weights=notes.out, tier="notes").clips
    assert [clip.label for clip in clips][:4] == ["low", "high", "low", "high"]
    assert (
        main(["plot", f"input={tmp_path / 'new/song.wav'}", f"weights={notes.out}", f"out={tmp_path / 'a.png'}"]) == 0
    )
    onnxruntime = pytest.importorskip("onnxruntime")
    exported = segnet.export(notes.out, tmp_path / "notes.onnx")
    samples = io.read_audio(tmp_path / "new/song.wav", RATE)
    found = onnxruntime.InferenceSession(exported.path).run(["tier_0"], {"waveform": samples[None]})[0][0]
    logits = segnet.load(weights=notes.out).curves(samples, RATE)[0]["notes"]
    assert found[0] == pytest.approx(1 / (1 + np.exp(-logits[0])), abs=0.01)
    assert json.loads((tmp_path / "notes.onnx.json").read_text())["thresholds"].keys() == {"notes", "onsets"}


def test_each_window_gets_one_event_and_the_users_file_comes_back(tmp_path):
    save(tmp_path / "marked", 3)
    module = EventsModule("first", within="window", within_labels=["P"], channels=16)
    trainer = lightning.Trainer(max_steps=120, accelerator="cpu", logger=False, enable_checkpointing=False)
    trainer.fit(module, datamodule=EventsDataModule(corpora.textgrid(tmp_path / "marked", all_tiers=True)))
    weights = module.save(tmp_path / "run")

    def windows_only(labels):
        windows = Tier("window", [*labels["window"][:-1], Interval(labels["window"][-1].start, labels.duration, "Z")])
        return Annotation((windows, labels["onsets"]), labels.duration)

    truth = save(tmp_path / "new", 4, windows_only)
    segnet.infer(tmp_path / "new", tmp_path / "out", labels=tmp_path / "new", weights=weights)
    result = io.read_labels(tmp_path / "out/song.TextGrid")
    assert [tier.name for tier in result.tiers] == ["window", "onsets", "first"]
    assert result["first"].edges == pytest.approx(truth["first"].edges[:-2], abs=0.008)
    assert all(0 < row.confidence <= 1 for row in segnet.table(tmp_path / "out", tier="first").rows)
    with pytest.raises(SegnetError, match="within the tier 'window'; give it with labels="):
        segnet.load(weights=weights)(tmp_path / "new/song.wav")


def test_mistakes_in_the_marks_get_a_message(tmp_path, caplog):
    caplog.set_level(logging.INFO)
    save(tmp_path / "marked", 5, lambda labels: Annotation((Tier("a", labels["notes"][:6:2]),), labels.duration))
    keys = {"corpus": {"name": "textgrid", "root": tmp_path / "marked"}, "out": tmp_path / "run"}
    with pytest.raises(SegnetError, match="has no tier 'b'"):
        segnet.train(model="events", tier="b", **keys)
    with pytest.warns(SegnetWarning, match=r"too few examples of 'low' \(3\)"):
        segnet.train(model="events", tier="a", **keys, **QUICK | {"model.steps": 2})
    assert "frame shift" in caplog.text
    with pytest.warns(SegnetWarning, match="does not look like phones.*model=events"), pytest.raises(SegnetError):
        segnet.train(model="tcn", tier="a", **keys)


def test_scores_worked_by_hand():
    true = [Interval(0, 1, "a"), Interval(1, 2, "b"), Interval(3, 4, "a")]
    found = [Interval(0.004, 1, "a"), Interval(1, 2.03, "a"), Interval(5, 6, "b")]
    score = EventScore(paired(true, found, 0.02), 0.02)
    assert score.measures["f1"] == pytest.approx(1 / 3)
    assert [score.measures[f"duration_within_{limit}ms"] * 3 for limit in (2, 5, 50)] == pytest.approx([0, 1, 2])
    assert score.confusions == {("a", "a"): 1, ("b", "a"): 1, ("a", "(none)"): 1, ("(none)", "b"): 1}
