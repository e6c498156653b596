import json
import shutil

import pytest
import torch

import segnet
from segnet.cli import main
from segnet.corpora import DEMO_ROOT
from segnet.models.weights import load_weights
from segnet.training.tcn.module import TcnModule

MLP = ["model=mlp", "model.epochs=2", "model.epoch_steps=60", "model.pool=6", "model.batch_seconds=8"]
TCN = ["model.steps=4", "model.batch_seconds=4", "model.network.channels=16", "model.network.wide_channels=16"]
SENTENCE = DEMO_ROOT / "awb/demo_00.flac"


def train(corpus, out, *keys):
    assert main(["train", f"corpus.root={corpus}", f"out={out}", "device=cpu", "--traceback", *keys]) == 0
    return load_weights(out), json.loads((out / "metrics.json").read_text())


@pytest.fixture(scope="module")
def mlp_run(corpus, tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    return out, *train(corpus, out, *MLP)


def test_the_mlp_learns_and_leaves_a_whole_run(mlp_run):
    out, weights, metrics = mlp_run
    assert metrics["score"] > 0.6
    assert [tuple(weights.tensors[f"layers.{n}.weight"].shape) for n in (0, 2)] == [(50, 30), (9, 50)]
    assert weights.decoding["thresholds"] == {"phones": metrics["phones"]["threshold"]}
    assert weights.about["data"] == [{"corpus": "textgrid", "recordings": 6, "speakers": 2}]
    assert "f1_phones" in next(out.glob("logs/*/metrics.csv")).read_text()
    assert (out / "report.html").exists()
    assert not list(out.glob("checkpoint*"))
    assert len(segnet.load(weights=out)(SENTENCE)["phones"]) > 10


def test_a_runs_config_gives_the_same_weights_again(mlp_run, tmp_path):
    out, weights, _ = mlp_run
    assert main(["train", f"recipe={out / 'config.yaml'}", f"out={tmp_path}"]) == 0
    torch.testing.assert_close(load_weights(tmp_path).tensors, weights.tensors)


def test_band_edges_learn_only_when_asked_to(corpus, mlp_run, tmp_path, under_sbatch):
    edges, usual = "features.envelopes.edges", segnet.dsp.BandEnvelopes().edges
    weights, _ = train(corpus, tmp_path, *MLP, "model.epochs=1", "model.epoch_steps=3", "trainable=true")
    assert torch.equal(mlp_run[1].tensors[edges][:6], usual)
    assert 0 < (weights.tensors[edges][:6] - usual).abs().max() < 0.1


def test_training_stops_when_the_score_stops_rising(corpus, tmp_path):
    train(corpus, tmp_path, *MLP, "model.epochs=9", "model.epoch_steps=1", "model.learning_rate=0", "model.patience=1")
    assert len(next(tmp_path.glob("logs/*/metrics.csv")).read_text().splitlines()) == 1 + 2 * 2


def test_a_stopped_run_resumes_and_ends_as_one_left_alone(corpus, tmp_path, monkeypatch):
    monkeypatch.setattr("segnet.training.tcn.recipe.EPOCH_STEPS", 2)
    step, epochs = TcnModule.training_step, []
    alone, _ = train(corpus, tmp_path / "alone", *TCN)

    def fail_once(task, batch, index):
        epochs.append(task.current_epoch)
        if len(epochs) == 4:
            raise OSError("the disk is full")
        return step(task, batch, index)

    monkeypatch.setattr(TcnModule, "training_step", fail_once)
    with pytest.raises(OSError, match="disk"):
        train(corpus, tmp_path / "stopped", *TCN)
    resumed, _ = train(corpus, tmp_path / "stopped", *TCN)
    assert epochs == [0, 0, 1, 1, 1, 1]
    torch.testing.assert_close(resumed.tensors, alone.tensors)


@pytest.fixture
def under_sbatch(monkeypatch):
    """What a batch script sees. It runs once, however many tasks the job has."""
    for name, value in {"NTASKS": "4", "PROCID": "0", "LOCALID": "0", "NODEID": "0", "JOB_NAME": "job"}.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    monkeypatch.setenv("MASTER_ADDR", "127.0.0.1")
    monkeypatch.setenv("GLOO_SOCKET_IFNAME", "lo")


def test_two_processes_pool_their_counts(corpus, tmp_path, under_sbatch):
    _, metrics = train(corpus, tmp_path, *MLP, "model.epochs=1", "trainer=ddp")
    header, *rows = (line.split(",") for line in next(tmp_path.glob("logs/*/metrics.csv")).read_text().splitlines())
    # The three validation sentences do not split evenly, and the final score is from one process over all of them.
    assert [float(row[header.index("score")]) for row in rows if row[header.index("score")]] == pytest.approx(
        [metrics["score"]]
    )
    assert metrics["score"] > 0.5


def test_fine_tuning_starts_from_the_weights_and_keeps_their_heads(corpus, tmp_path):
    weights, metrics = train(corpus, tmp_path, "weights=tcn", *TCN[:2])
    assert metrics["phonemic"]["f1"] > 0.6
    assert weights.about["started_from"] == "tcn"
    assert weights.about["licence"] == load_weights("tcn").about["licence"]
    assert weights.decoding["thresholds"]["acoustic"] == load_weights("tcn").decoding["thresholds"]["acoustic"]
    assert not torch.equal(weights.tensors["stem.weight"], load_weights("tcn").tensors["stem.weight"])


def test_a_mix_with_a_teacher_and_extra_features(corpus, tmp_path):
    parts = (
        "corpus.parts={a:{layout:textgrid,machine_labels:true},b:{layout:textgrid,folder:awb,validation:0,share:0.5}}"
    )
    weights, _ = train(
        corpus, tmp_path, *TCN, "corpus=mix", parts, "model.teacher=[tcn,tcn]", "model.network.features=[envelopes,kl]"
    )
    assert set(weights.decoding["thresholds"]) == {"speech", "syllable", "phonemic", "acoustic"}
    assert [part["corpus"] for part in weights.about["data"]] == ["a", "b"]
    assert weights.about["taught_by"] == ["tcn", "tcn"]
    assert "NC" in weights.about["licence"]
    assert weights.tensors["stem.weight"].shape == (16, 3 * (48 + 6 + 1))


def test_a_model_offers_only_what_its_corpus_taught(corpus, tmp_path):
    root = shutil.copytree(corpus, tmp_path / "turns")
    for path in root.rglob("*.flac"):
        path.with_suffix(".rttm").write_text(f"SPEAKER {path.stem} 1 0.2 1.0 <NA> <NA> a <NA> <NA>\n")
    train(root, tmp_path / "run", *TCN, "corpus=rttm")
    assert list(segnet.load(weights=tmp_path / "run")(SENTENCE)) == ["speech"]
    with pytest.raises(segnet.SegnetError, match="no acoustic labels"):
        segnet.load(weights=tmp_path / "run", convention="acoustic")


def test_a_head_is_trained_over_an_encoder_that_the_user_names_in_two_processes(corpus, tmp_path, under_sbatch):
    transformers = pytest.importorskip("transformers")
    sizes = {"hidden_size": 16, "num_hidden_layers": 3, "num_attention_heads": 1, "intermediate_size": 16}
    transformers.HubertModel(transformers.HubertConfig(conv_dim=[8] * 7, **sizes)).save_pretrained(tmp_path / "tiny")
    keys = ["model=wav2vec2", f"model.encoder.name={tmp_path / 'tiny'}", "model.encoder.layers=[1,2]"]
    weights, _ = train(corpus, tmp_path / "run", *keys, *TCN, "trainer=ddp")
    assert weights.tensors["project.weight"].shape == (16, 32)
    assert not any("encoder" in name for name in weights.tensors)
    assert len(segnet.load(weights=tmp_path / "run").method.encoder.hidden.model.encoder.layers) == 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (["model=mlp", "weights=tcn"], "another method"),
        (["corpus=transcribed"], "model=pipeline"),
        (["trainable=true"], "trainable= does not apply"),
        (["model.network.features=[entopy]"], "did you mean 'entropy'"),
        (["model.steps=0"], "model.steps=0"),
        (["model=mlp", "model.batch_seconds=0"], "model.batch_seconds=0"),
    ],
)
def test_what_cannot_be_trained_is_refused(corpus, tmp_path, capsys, keys, message):
    assert main(["train", f"corpus.root={corpus}", f"out={tmp_path}", *keys]) == 1
    assert message in capsys.readouterr().err


def test_someone_elses_weights_are_not_written_over(corpus, tmp_path, capsys):
    (tmp_path / "model.safetensors").write_text("mine")
    assert main(["train", f"corpus.root={corpus}", f"out={tmp_path}", *MLP]) == 1
    assert "overwrite=true" in capsys.readouterr().err
    assert (tmp_path / "model.safetensors").read_text() == "mine"
