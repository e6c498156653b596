import csv
import json
import shutil
from itertools import pairwise

import numpy as np
import pytest
import soundfile

import segnet
from segnet import corpora, io
from segnet.annotation import Interval, Tier
from segnet.cli import main
from segnet.evaluation import alignment_errors, share_within
from segnet.inference import Segmenter
from segnet.training.pipeline.adjustment import Rules


@pytest.fixture(scope="module")
def utterances():
    return corpora.demo().utterances[::2]


@pytest.fixture
def corpus(tmp_path, utterances):
    """Half of the demo, with words and phones as text."""
    for utterance in utterances:
        path = tmp_path / "corpus" / utterance.recording.key
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(utterance.recording.path, path.with_suffix(".flac"))
        phones, words = utterance.annotation["phones"], utterance.annotation["words"]
        text = " | ".join(" ".join(phones.crop(word.start, word.end).labels) for word in words)
        path.with_suffix(".phones").write_text(text)
    return tmp_path / "corpus"


def train(corpus, *keys):
    return main(["train", "corpus=transcribed", f"corpus.root={corpus}", f"out={corpus.parent}/run", *keys])


def share_near(utterances, folder, tolerance):
    errors = [
        alignment_errors(
            each.annotation["phones"], io.read_labels(folder / f"{each.recording.key}.TextGrid")["phones"], np.inf
        )
        for each in utterances
    ]
    return share_within(np.concatenate(errors), tolerance)


def test_the_likelihood_never_falls_and_the_weights_align(corpus, utterances, capsys):
    soundfile.write(corpus / "short.wav", np.sin(np.arange(800)) / 2, 16_000)
    (corpus / "short.phones").write_text("hh ax l ow")
    keys = ["model.first_scale=1", "model.scale=1", "model.flat_rounds=4", "model.splits=1"]
    assert train(corpus, "model=hmm", *keys) == 0
    assert "short.wav: too short for its 4 phones" in capsys.readouterr().err

    metrics = json.loads((corpus.parent / "run/metrics.json").read_text())
    assert metrics["left_out"] == 1
    rounds = metrics["log_likelihood"]
    assert [each["stage"] for each in rounds] == ["flat"] * 4 + ["mixtures"] * 2 + ["adaptive"] * 2
    for before, after in pairwise(rounds):
        is_split = (before["stage"], after["stage"]) == ("flat", "mixtures")
        assert after["value"] > before["value"] - 0.2 * is_split
    words = utterances[0].annotation["words"].labels
    result = segnet.load("hmm", weights=corpus.parent / "run")(utterances[0].recording, transcript=" ".join(words))
    assert result["words"].labels == words


def test_hmms_start_from_the_weights_that_they_name(corpus, utterances):
    keys = {"name": "hmm", "flat_rounds": 1, "splits": 0, "adaptive_rounds": 0}
    data = {"name": "transcribed", "root": corpus}
    flat, started = (
        segnet.train(model=keys, corpus=data, out=corpus.parent / "run", weights=weights) for weights in (None, "hmm")
    )
    first = [run.metrics["log_likelihood"][0]["value"] for run in (flat, started)]
    assert first[1] > first[0] + 0.2


@pytest.mark.parametrize("is_mixed_up", [False, True])
def test_hmms_that_cannot_align_the_held_out_speaker_bring_a_warning(corpus, capsys, is_mixed_up):
    for path in corpus.rglob("*.phones") if is_mixed_up else ():
        path.write_text(" ".join(path.read_text().split()[::-1]))
    assert train(corpus, "model=hmm", "weights=hmm", "model.flat_rounds=1", "model.splits=0") == 0
    assert ("held-out recordings doubtfully" in capsys.readouterr().err) == is_mixed_up


def test_the_pipeline_labels_a_corpus_and_keeps_corrections(corpus, utterances, capsys, monkeypatch):
    devices = []
    monkeypatch.setattr(
        "segnet.training.pipeline.recipe.Segmenter",
        lambda method, device: devices.append(str(device)) or Segmenter(method, device),
    )
    keys = ["model.rounds=2", "model.settled=1", "model.hmm.splits=0", "model.hmm.adaptive_rounds=1"]
    keys += ["model.mlp.epochs=1", "model.mlp.epoch_steps=100", "model.mlp.pool=4"]
    assert train(corpus, "model=pipeline", "device=cpu", *keys) == 0
    assert set(devices) == {"cpu"}
    run = corpus.parent / "run"
    assert share_near(utterances, run / "hmm", 0.05) > 0.8
    assert share_near(utterances, run / "labels", 0.05) > 0.8
    assert len(json.loads((run / "metrics.json").read_text())["unmoved"]) == 2

    path = run / "labels" / f"{utterances[0].recording.key}.TextGrid"
    labels = io.read_labels(path)
    assert {*labels["words"].edges, *labels["syllables"].edges} <= {*labels["phones"].edges}
    with (run / "durations.csv").open() as file:
        vowels = next(row for row in csv.DictReader(file) if row["manner"] == "vowel")
    assert 50 < float(vowels["hmm_ms"]) < 150
    assert vowels["hmm_ms"] != vowels["mlp_ms"]
    assert segnet.load(weights=run / "hmm.safetensors").method.can("align")
    assert segnet.load(weights=run).method.can("refine")

    path.write_text(path.read_text() + "\n")
    assert train(corpus, "model=pipeline", *keys) != 0
    assert "was edited" in capsys.readouterr().err


def test_the_pipelines_mlp_places_real_boundaries_better_than_its_hmms(data, tmp_path):
    speech = corpora.textgrid(data / "timit/test", labels=data / "timit_arpabet/test")
    model = {
        "name": "pipeline",
        "rounds": 1,
        "hmm": {"splits": 0, "adaptive_rounds": 0},
        "mlp": {"epochs": 1, "pool": 12},
    }
    segnet.train(model=model, corpus=speech, out=tmp_path)
    first, last = (share_near(speech.utterances, tmp_path / folder, 0.01) for folder in ("hmm", "labels"))
    assert last > first + 0.05


def test_rules_move_edges_to_the_events_of_a_signal():
    times = np.arange(16_000) / 16_000
    noise = np.random.default_rng(0).normal(size=len(times))
    hiss, vowel = 0.05 * np.diff(noise, prepend=0), 0.3 * np.sin(2 * np.pi * 300 * times)
    samples = 1e-4 * noise + np.select([times < 0.3, times < 0.45, times < 0.6], [0, hiss, vowel])
    rough = Tier("phones", [Interval(0.27, 0.475, "S"), Interval(0.475, 0.57, "AA"), Interval(0.57, 0.7, "T")])
    adjusted = Segmenter(Rules())(samples.astype(np.float32), 16_000, alignment=rough)["phones"]
    assert [phone.start for phone in adjusted] == pytest.approx([0.3, 0.45, 0.6], abs=0.013)
