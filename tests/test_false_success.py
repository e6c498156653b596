"""What fails must say so, on any machine."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
import torch
from torch import nn

import segnet
from segnet import SegnetError, dsp
from segnet.corpora import DEMO_ROOT
from segnet.dsp import support
from segnet.io import cores
from segnet.text import espeak
from tests.talk import FILES

SMALL = {"model.batch_seconds": 4, "workers": 1, "device": "cpu"}
MODELS = {
    "tcn": {"model.steps": 30, "model.network.channels": 8, "model.network.wide_channels": 8},
    "vad": {"model.steps": 30},
    "mlp": {"model.epochs": 1, "model.epoch_steps": 30, "model.pool": 2},
}


@pytest.fixture
def small(tmp_path):
    return shutil.copytree(DEMO_ROOT / "slt", tmp_path / "corpus")


@pytest.mark.parametrize("model", MODELS)
def test_training_that_diverges_writes_no_weights(model, small, tmp_path):
    keys = SMALL | MODELS[model] | {"model.learning_rate": 100}
    with pytest.raises(SegnetError, match="diverged"):
        segnet.train(model=model, corpus={"root": small}, out=tmp_path / "run", **keys)
    assert not (tmp_path / "run/model.safetensors").exists()


@pytest.mark.parametrize("model", ["tcn", "vad", "hmm"])
def test_silence_is_not_trained_on(model, small, tmp_path):
    for path in small.glob("*.flac"):
        soundfile.write(path, np.zeros(soundfile.info(path).frames), soundfile.info(path).samplerate)
    with pytest.raises(SegnetError, match="all its samples are zero"):
        segnet.train(model=model, corpus={"root": small}, out=tmp_path / "run")


def test_a_file_with_a_nan_is_left_out_and_a_logger_comes_from_the_config(small, tmp_path):
    path = next(small.glob("*.flac"))
    samples, rate = soundfile.read(path)
    samples[-100] = np.nan
    soundfile.write(path.with_suffix(".wav"), samples, rate, "FLOAT")
    path.unlink()
    logger = {"_target_": "lightning.pytorch.loggers.CSVLogger", "save_dir": str(tmp_path / "mine")}
    keys = SMALL | MODELS["tcn"] | {"trainer.logger": logger}
    [left_out] = segnet.train(corpus={"root": small}, out=tmp_path / "run", **keys).left_out
    assert path.stem in left_out and list((tmp_path / "mine").rglob("metrics.csv"))


def test_a_stream_refuses_raw_bytes():
    with pytest.raises(SegnetError, match="frombuffer"):
        segnet.load("vad").stream(16_000).push(bytearray(640))


def test_an_encoder_needs_all_its_weights_and_runs_in_float32(tmp_path):
    transformers = pytest.importorskip("transformers")
    from safetensors.torch import save_file

    from segnet.models.encoder import FrozenEncoder

    sizes = {"hidden_size": 8, "num_hidden_layers": 2, "num_attention_heads": 1, "intermediate_size": 8}
    sizes |= {"conv_dim": [4] * 7, "num_conv_pos_embeddings": 4, "num_conv_pos_embedding_groups": 1}
    config = transformers.Wav2Vec2Config(**sizes, do_stable_layer_norm=True, feat_extract_norm="layer")
    model = transformers.Wav2Vec2Model(config)
    nn.init.normal_(model.encoder.layer_norm.weight)
    model.half().save_pretrained(tmp_path)
    audio = torch.randn(1, 8000), torch.tensor([8000])
    last, inner = FrozenEncoder(str(tmp_path), [1]), FrozenEncoder(str(tmp_path), [1, 2])
    assert next(last.parameters()).dtype == torch.float32
    torch.testing.assert_close(last(*audio), inner(*audio)[..., :8])

    weights = tmp_path / "model.safetensors"
    weights.write_bytes(weights.read_bytes()[:500])
    with pytest.raises(SegnetError, match="damaged"):
        FrozenEncoder(str(tmp_path), [1])
    save_file({"other": torch.zeros(1)}, weights, {"format": "pt"})
    with pytest.raises(SegnetError, match="lacks"):
        FrozenEncoder(str(tmp_path), [1])


def test_a_script_with_no_guard_works_where_workers_are_spawned(tmp_path):
    script = f"""
import segnet
from segnet.inference.sharing import workers
workers.CAN_FORK = False
print(len(segnet.infer({str(DEMO_ROOT / "slt")!r}, {str(tmp_path / "out")!r}, method="vad", workers=2).files))
"""
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert done.stdout.split() == [str(len(FILES))], done.stderr


@pytest.mark.parametrize(
    ("quota", "platform", "count"),
    [("250000 100000", "linux", 3), ("max 100000", "linux", 128), ("max 1", "win32", 61)],
)
def test_the_workers_fit_the_machine(quota, platform, count, tmp_path, monkeypatch):
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setattr(cores, "CGROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(128), raising=False)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        found = cores.core_count()
    assert found == count


def test_tf32_is_off_until_the_last_thread_leaves():
    with support._NO_TF32:
        with support._NO_TF32:
            pass
        assert not torch.backends.cudnn.allow_tf32
    assert torch.backends.cudnn.allow_tf32


def test_espeak_finds_its_data_at_a_long_path(tmp_path):
    loader = pytest.importorskip("espeakng_loader")
    folder = tmp_path / ("long" * 45)
    folder.symlink_to(loader.get_data_path())
    code = f"import espeakng_loader as e; e.get_data_path = lambda: {str(folder)!r}\n"
    code += f"from {espeak.__name__} import is_installed; print(is_installed())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "True"


def test_a_dsp_module_fits_nn_sequential():
    waveforms = torch.randn(2, 4000)
    energy, lengths = dsp.ShortTimeEnergy(), torch.tensor([4000, 4000])
    assert torch.equal(nn.Sequential(energy, nn.ReLU())(waveforms[:, None]), energy(waveforms, lengths)[0])
    with pytest.raises(SegnetError, match=r"not \(1, 2, 4000\)"):
        energy(waveforms[None])


def test_several_weights_are_scored_side_by_side():
    scores = segnet.evaluate(DEMO_ROOT / "slt", weights=["open", "mlp"], tier="phones").scores
    assert list(scores) == ["open", "mlp"] and scores["open"] > scores["mlp"] > 0.3
