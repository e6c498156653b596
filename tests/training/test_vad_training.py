import shutil

import numpy as np
import pytest
import torch

import segnet
from segnet import SegnetError, corpora, io
from segnet.corpora import DEMO_ROOT
from segnet.models.weights import load_weights
from segnet.training import Split
from segnet.training.vad.examples import split_examples
from segnet.training.vad.module import VadModule

SMALL = {"model.batch_seconds": 18, "model.clip_hours": 0.02, "device": "cpu"}


def test_targets_follow_the_sound_at_any_speed():
    corpus, module = corpora.demo(), VadModule()
    examples = split_examples(Split(corpus, corpus), None, 20)
    batch = module.batches(examples, {"speed": 0.2}, 48, 0)[0]
    frames = batch["waveforms"].unfold(1, module.hop, module.hop).square().mean(-1)
    speech = batch["speech"][:, : frames.shape[1]] == 1
    loud = frames > 0.01 * frames.amax(1, keepdim=True)
    assert 0.3 < speech.float().mean() < 0.95
    assert speech[loud].float().mean() > 0.98


def test_a_network_learns_speech_from_nothing(corpus, tmp_path):
    model = {"name": "vad", "steps": 120, "network": {"channels": 16, "dilations": [1, 2, 4]}}
    run = segnet.train(model=model, corpus={"root": corpus}, out=tmp_path, **SMALL)
    assert run.score > 0.9
    sentence = corpora.demo().utterances[-1]
    words, samples = sentence.annotation["words"], np.pad(io.read_audio(sentence.recording, 16_000), 16_000)
    edges = segnet.load(weights=tmp_path)(samples, 16_000)["speech"].edges
    assert [edges[0] - 1, edges[-1] - 1] == pytest.approx([words[0].start, words[-1].end], abs=0.3)


def test_fine_tuning_on_audio_alone_needs_a_teacher_and_takes_its_licence(tmp_path):
    for voice in ("awb", "slt"):
        shutil.copytree(
            DEMO_ROOT / voice, tmp_path / "in" / voice, ignore=shutil.ignore_patterns("*.TextGrid", "*_[1-4]*")
        )
    keys = {"weights": "vad", "corpus": {"name": "audio", "root": tmp_path / "in"}, "model.steps": 2, **SMALL}
    with pytest.raises(SegnetError, match=r"model\.teacher=open"):
        segnet.train(out=tmp_path / "none", **keys)
    segnet.train(out=tmp_path / "run", **keys, **{"model.teacher": "tcn"})
    tuned, start = load_weights(tmp_path / "run", "vad"), load_weights("vad")
    assert "NC" in tuned.about["licence"] and "NC" not in start.about["licence"]
    assert not torch.equal(tuned.tensors["stem.weight"], start.tensors["stem.weight"])
    torch.testing.assert_close(tuned.tensors, start.tensors, atol=0.02, rtol=0)
