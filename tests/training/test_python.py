"""Training from Python: `segnet.train`, and the modules under a user's own trainer."""

import inspect
import json
import os
import shutil
import signal
from functools import partial

import lightning
import pytest
import torch
from lightning.pytorch.callbacks import ModelCheckpoint
from lightning.pytorch.loggers import CSVLogger

import segnet
from segnet import corpora
from segnet.cli import main
from segnet.keys.files import group_config
from segnet.models.weights import load_weights
from segnet.training import MlpModule, SpeechDataModule, TcnModule
from segnet.training.scenes import Scenes

pytestmark = pytest.mark.filterwarnings("ignore::lightning.pytorch.utilities.warnings.PossibleUserWarning")

MLP = {"name": "mlp", "epochs": 2, "epoch_steps": 20, "pool": 2, "batch_seconds": 4}
SMALL = {"channels": 4, "wide_channels": 4}
SENTENCE = corpora.DEMO_ROOT / "awb/demo_00.flac"


class Watcher(lightning.Callback):
    """Notes each step's epoch, and sends this process `number` in the second epoch."""

    def __init__(self, number=None):
        self.epochs, self.number = [], number

    def on_train_batch_start(self, trainer, *_):
        self.epochs.append(trainer.current_epoch)
        if self.number and trainer.current_epoch == 1:
            signal.raise_signal(self.number)


def own_trainer(folder, **keys):
    return lightning.Trainer(accelerator="cpu", logger=CSVLogger(folder), enable_progress_bar=False, **keys)


def test_the_mlp_learns_under_a_plain_trainer(corpus, tmp_path):
    data = SpeechDataModule(corpora.textgrid(corpus), batch_seconds=8, epoch_steps=60, pool=4)
    module, keeper = MlpModule(hidden=20), ModelCheckpoint(monitor="score", mode="max")
    own_trainer(tmp_path, max_epochs=2, callbacks=[keeper]).fit(module, data)
    assert keeper.best_model_score > 0.6
    path = module.save(tmp_path / "run", licence="CC0")
    assert len(segnet.load(weights=path)(SENTENCE)["phones"]) > 10
    assert load_weights(path).about["validation"]["phones"]["f1"] == pytest.approx(float(keeper.best_model_score))

    again = MlpModule.load_from_checkpoint(keeper.best_model_path, weights_only=True)
    with pytest.raises(segnet.SegnetError, match=r"save\(path, data\)"):
        again.save(tmp_path / "again")
    torch.testing.assert_close(load_weights(again.save(tmp_path / "again", data)).tensors, load_weights(path).tensors)


def test_the_tcn_obeys_a_plain_trainer_and_its_loaders_last(corpus, tmp_path, monkeypatch):
    make = Scenes.__getitem__
    monkeypatch.setattr(Scenes, "__getitem__", lambda self, index: make(self, index) | {"made": (index, os.getpid())})
    made = []

    class Batches(lightning.Callback):
        def on_train_batch_start(self, trainer, module, batch, index):
            made.append(batch["made"])

    data = SpeechDataModule(corpora.textgrid(corpus), batch_seconds=2, epoch_steps=2, augment={}, loaders=1)
    monkeypatch.setattr(torch.utils.data.DataLoader, "multiprocessing_context", property(forking, lambda *_: None))
    module = TcnModule(network=SMALL)
    before = [each.detach().clone() for each in module.parameters()]
    keys = {"max_steps": 4, "gradient_clip_val": 1.0, "limit_val_batches": 0}
    own_trainer(tmp_path, callbacks=[Batches()], **keys).fit(module, data)
    indices, processes = zip(*made, strict=True)
    assert indices == (0, 1, 2, 3)
    assert len({*processes, os.getpid()}) == 2
    assert not any(torch.equal(old, new) for old, new in zip(before, module.parameters(), strict=True))
    assert segnet.load(weights=module.save(tmp_path / "own.safetensors")).method.can("align")


def forking(_loader):
    """So that the loader's process has the patched class."""
    return torch.multiprocessing.get_context("fork")


@pytest.mark.parametrize(("module", "name"), [(MlpModule, "mlp"), (TcnModule, "tcn")])
def test_a_module_has_the_defaults_of_its_config(module, name):
    config = group_config("model", name)[0]
    defaults = {key: each.default for key, each in inspect.signature(module).parameters.items()}
    shared = {key: value for key, value in defaults.items() if value is not None}
    assert shared == {key: config[key] for key in shared} != {}


def test_train_takes_objects(corpus, tmp_path):
    class Short(TcnModule):
        def usual_settings(self):
            return super().usual_settings() | {"batch_seconds": 2}

    module, watcher = Short(network=SMALL), Watcher()
    trainer = own_trainer(tmp_path, max_steps=2, callbacks=[watcher], num_sanity_val_steps=0)
    run = segnet.train(model=module, corpus=corpora.textgrid(corpus), trainer=trainer, out=tmp_path / "run")
    assert len(watcher.epochs) == 2
    assert torch.equal(load_weights(run.weights).tensors["stem.weight"], module.network.stem.weight.half())
    assert group_config("recipe", str(run.out / "config.yaml"))[0]["model"]["network"]["channels"] == 4


def test_a_run_with_nothing_held_out_reports_no_score(corpus, tmp_path, capsys):
    mix = ["corpus=mix", f"corpus.root={corpus}", "+corpus.parts.one={folder:awb,validation:0}"]
    model = ["model=tcn", "weights=open", "model.steps=1", "model.pool=2", "model.batch_seconds=2"]
    assert main(["train", *mix, *model, f"out={tmp_path / 'run'}"]) == 0
    assert "segnet: nothing was held out for validation; the weights" in capsys.readouterr().err


def test_a_second_run_moves_the_first_aside_and_files_left_out_are_counted(corpus, tmp_path, capsys):
    root, out = shutil.copytree(corpus, tmp_path / "corpus"), tmp_path / "run"
    next(root.rglob("*.TextGrid")).write_text("broken")
    with pytest.warns(segnet.SegnetWarning, match="left out"):
        first = segnet.train(model=MLP | {"name": "paper/mlp"}, corpus={"root": root}, out=out)
    content = first.weights.read_bytes()
    assert (len(first.left_out), first.earlier) == (1, None)
    assert json.loads((out / "metrics.json").read_text())["left_out"] == 1
    assert segnet.load(weights=out).method.kind_weight == segnet.load("paper/mlp").method.kind_weight == 1

    assert main(["train", f"recipe={out / 'config.yaml'}", f"weights={out}"]) == 0
    *_, moved, last = capsys.readouterr().err.splitlines()
    assert str(out / "earlier/1") in moved
    assert "left out 1 file" in last
    assert (out / "earlier/1/model.safetensors").read_bytes() == content != first.weights.read_bytes()
    assert [len(list(each.glob("logs/*"))) for each in (out, out / "earlier/1")] == [1, 1]


@pytest.mark.parametrize(("number", "stop"), [(signal.SIGTERM, SystemExit), (signal.SIGINT, KeyboardInterrupt)])
def test_a_signal_is_a_failure_and_the_run_goes_on_later(corpus, tmp_path, number, stop):
    keys, watcher = {"model": MLP, "corpus": {"root": corpus}, "out": tmp_path}, Watcher()
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a test's runner may ignore it
    handler = signal.getsignal(number)
    with pytest.raises(stop) as stopped:
        segnet.train(**keys, trainer={"callbacks": [Watcher(number)]})
    assert signal.getsignal(number) is handler
    signal.signal(signal.SIGINT, usual)
    assert number == signal.SIGINT or stopped.value.code == 143
    assert not (tmp_path / "model.safetensors").exists()
    segnet.train(**keys, trainer={"callbacks": [watcher]})
    assert set(watcher.epochs) == {1}


@pytest.mark.parametrize("teacher", ["tcn", None])
def test_the_teacher_and_the_last_validation_run_on_the_chosen_device(corpus, teacher):
    """The device does not exist, so the first of the two that runs must fail."""
    module, few = TcnModule(network=SMALL, teacher=teacher), corpora.textgrid(corpus / "awb")
    attach = partial(SpeechDataModule(few, few).attach, module, torch.device("cuda:99"))
    if teacher is None:
        attach()
    with pytest.raises(segnet.SegnetError, match="cuda"):
        attach() if teacher else module.conclude()
