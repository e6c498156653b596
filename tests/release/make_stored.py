"""Make the files in `stored/COMMIT` with a released version of segnet.

    cd RELEASED_CLONE && PYTHONPATH=. python PATH/TO/make_stored.py COMMIT

They stand for what users have kept. Never make them again to get a test to pass: add a migration instead.
"""

import inspect
import json
import os
import pkgutil
import re
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import torch
import yaml

import segnet
from segnet.cli import main
from segnet.corpora import DEMO_ROOT

STORED = Path(__file__).resolve().parent / "stored"
SENTENCE = "corpus/awb/demo_00.flac"
NETWORK = ["model.steps=4", "model.batch_seconds=4", "model.network.channels=8", "model.network.wide_channels=8"]
RUNS = {
    "mlp": ["model=mlp", "model.epochs=2", "model.epoch_steps=20", "model.pool=2", "model.batch_seconds=4"],
    "tcn": NETWORK,
    "wav2vec2": ["model=wav2vec2", "model.encoder.name=encoder", "model.encoder.layers=[1]", *NETWORK],
    "hmm": ["model=hmm", "model.flat_rounds=2", "model.splits=1", "model.split_rounds=1", "model.adaptive_rounds=1"],
}


def copy_corpus():
    """Put two sentences of each of two voices in `corpus`, in the working folder."""
    for voice in ("awb", "slt"):
        Path("corpus", voice).mkdir(parents=True)
        for path in sorted((DEMO_ROOT / voice).iterdir())[:6]:
            shutil.copy(path, Path("corpus", voice))


def train(kind, out):
    return main(["train", "corpus.root=corpus", f"out={out}", "device=cpu", "--traceback", *RUNS[kind]])


def sampled_curves(run):
    curves, _ = segnet.load(weights=f"{run}/model.safetensors", device="cpu").curves(SENTENCE)
    return {name: np.ravel(curve)[:: max(1, curve.size // 16)].tolist() for name, curve in curves.items()}


def arguments(function):
    """Give each argument as [name, kind, default]. A default that is no plain value is only said to exist."""

    def default(value):
        is_plain = value is None or type(value) in (bool, int, float, str)
        return "required" if value is inspect.Parameter.empty else repr(value) if is_plain else "some"

    with suppress(TypeError, ValueError):
        parameters = inspect.signature(function).parameters.values()
        return [[each.name, each.kind.name, default(each.default)] for each in parameters]
    return None


def public_names(root):
    """Take each package's `__all__`, what the docs and notebooks import, and the configs' targets."""
    names = {f"segnet.{name}" for name in segnet.__all__}
    for path in root.glob("segnet/*/__init__.py"):
        package = f"segnet.{path.parent.name}"
        names |= {f"{package}.{name}" for name in getattr(pkgutil.resolve_name(package), "__all__", ())}
    for path in [*root.glob("docs/**/*.md"), *root.glob("notebooks/*.ipynb"), *root.glob("configs/**/*.yaml")]:
        text = path.read_text("utf-8")
        names |= set(re.findall(r"_target_: (segnet\S+)", text))
        for module, listed in re.findall(r"from (segnet[\w.]*) import ([\w, ]+)", text):
            names |= {f"{module}.{name}" for name in listed.split(", ")}
    found = {}
    for name in sorted(names):
        found[name] = arguments(value := pkgutil.resolve_name(name))
        for owner in value.__mro__[::-1] if inspect.isclass(value) else ():
            for member in vars(owner) if owner.__module__.startswith("segnet") else ():
                if member == "__call__" or not member.startswith("_"):
                    each = getattr(value, member, None)
                    found[f"{name}:{member}"] = arguments(each) if inspect.isfunction(each) else None
    return found


def module_names(root):
    paths = [path.relative_to(root).with_suffix("") for path in root.glob("segnet/**/*.py") if path.stem != "__main__"]
    return sorted(".".join(path.parts).removesuffix(".__init__") for path in paths)


def config_keys(root):
    def dotted(node, prefix=""):
        for key, value in node.items():
            if key != "defaults":
                yield from dotted(value, f"{prefix}{key}.") if isinstance(value, dict) else [f"{prefix}{key}"]

    paths = sorted(root.glob("configs/**/*.yaml"))
    return {
        path.relative_to(root / "configs").as_posix(): list(dotted(yaml.safe_load(path.read_bytes()))) for path in paths
    }


def save(path, table):
    rows = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    path.write_text(f"{{\n{rows}\n}}\n")


def stop_after_one_epoch(kind, stored):
    """Keep the checkpoint of a run that failed as its second epoch began. Its own paths are made relative."""
    import lightning

    def fail(module):
        if module.current_epoch:
            raise InterruptedError

    usual, lightning.LightningModule.on_train_epoch_start = lightning.LightningModule.on_train_epoch_start, fail
    with suppress(InterruptedError):
        train(kind, f"stopped_{kind}")
    lightning.LightningModule.on_train_epoch_start = usual
    [path] = Path(f"stopped_{kind}").glob("checkpoint-*/last.ckpt")
    checkpoint = torch.load(path, weights_only=True)
    for state in checkpoint["callbacks"].values():
        state |= {key: os.path.relpath(value) for key, value in state.items() if key.endswith("path") and value}
    (stored / path.parent).mkdir(parents=True)
    torch.save(checkpoint, stored / path)


def make(root, stored):
    import transformers

    stored.mkdir()
    (stored / ".gitattributes").write_text("* -text\n")
    save(stored / "names.json", public_names(root))
    save(stored / "keys.json", config_keys(root))
    (stored / "modules.txt").write_text("\n".join(module_names(root)) + "\n")
    examples = re.findall(r"```python\n(.*?)```", (root / "docs/python.md").read_text("utf-8"), re.DOTALL)
    (stored / "python_page.txt").write_text("\n".join(examples))

    copy_corpus()
    sizes = {"hidden_size": 8, "num_hidden_layers": 1, "num_attention_heads": 1, "intermediate_size": 8}
    sizes |= {"conv_dim": [4] * 7, "num_conv_pos_embeddings": 4, "num_conv_pos_embedding_groups": 1}
    transformers.Wav2Vec2Model(transformers.Wav2Vec2Config(**sizes)).save_pretrained("encoder")
    shutil.copytree("encoder", stored / "encoder")
    for kind in RUNS:
        assert train(kind, kind) == 0
        (stored / kind).mkdir()
        for name in ("model.safetensors", "config.yaml"):
            shutil.copy(Path(kind, name), stored / kind)
    save(stored / "curves.json", {kind: sampled_curves(kind) for kind in RUNS})
    stop_after_one_epoch("mlp", stored)
    pkgutil.resolve_name("segnet.training.tcn.recipe").EPOCH_STEPS = 2
    stop_after_one_epoch("tcn", stored)

    assert main(["infer", "input=corpus/awb", "out=aligned", "transcripts=corpus/awb", "format=json"]) == 0
    assert main(["infer", "input=corpus/awb", "out=labelled", "method=wavelet_fuzzy", "format=json"]) == 0
    for folder in ("aligned", "labelled"):
        shutil.copytree(folder, stored / folder)


if __name__ == "__main__":
    clone = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        make(clone, STORED / sys.argv[1])
