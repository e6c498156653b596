"""Programs written for a release keep working, and what it stored still opens. `make_stored.py` made the files."""

import importlib
import json
import pkgutil
import shutil
from pathlib import Path

import pytest
import torch
from torch.optim.optimizer import register_optimizer_step_post_hook

import segnet
from segnet import io
from segnet.cli import main
from segnet.keys import flatten
from segnet.keys.files import command_config, group_config
from segnet.models.weights import load_weights
from tests.release.make_stored import RUNS, SENTENCE, STORED, arguments, copy_corpus, sampled_curves, train


@pytest.fixture(params=["40f433b", "c4a7be2"])
def release(request):
    """The folder of what one release stored."""
    return STORED / request.param


def stored(path):
    return json.loads(path.read_bytes())


@pytest.fixture
def users_folder(release, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release, tmp_path / "work"))
    copy_corpus()


def broken_calls(old, new):
    """Say which calls that the old arguments took would now fail, or mean something else."""
    now = {name: (kind, default) for name, kind, default in new}
    takes_any = "VAR_KEYWORD" in [kind for _, kind, _ in new]
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR"):
            continue
        if kind.startswith("POSITIONAL") and [each[:2] for each in new[place : place + 1]] != [[name, kind]]:
            yield f"{name} is no longer argument {place}"
        elif name not in now and not takes_any:
            yield f"{name} is gone"
        elif name in now and default != "required" and now[name][1] != default:
            yield f"the default of {name} is {now[name][1]}, not {default}"
    for name in now.keys() - {name for name, _, _ in old}:
        if now[name][1] == "required" and not now[name][0].startswith("VAR"):
            yield f"{name} is new and required"


def test_the_check_of_arguments_sees_each_kind_of_break():
    old = arguments(lambda a, b=1, *, c: None)
    assert not list(broken_calls(old, arguments(lambda a=0, b=1, d=2, *, c=3: None)))
    for new in (lambda b, a, *, c: 0, lambda a, b=2, *, c: 0, lambda a, b=1: 0, lambda a, b=1, *, c, d: 0):
        assert list(broken_calls(old, arguments(new)))


def test_every_public_name_takes_its_arguments(release):
    breaks = []
    for name, old in stored(release / "names.json").items():
        path, _, member = name.partition(":")
        try:
            value = pkgutil.resolve_name(path)
            if member and member not in getattr(value, "__dataclass_fields__", ()):
                value = getattr(value, member)
        except (ImportError, AttributeError):
            breaks.append(f"{name} is gone")
        else:
            breaks += [f"{name}: {each}" for each in (broken_calls(old, arguments(value)) if old else ())]
    assert breaks == []


def test_every_released_module_is_found_under_its_name(release):
    missing = []
    for name in (release / "modules.txt").read_text().split():
        try:
            importlib.import_module(name)
        except ImportError:
            missing.append(name)
    assert [name for name in missing if not name.startswith("segnet.cli.")] == []  # those never had a public name


def test_every_config_has_its_keys(release):
    missing = []
    for file, keys in stored(release / "keys.json").items():
        group, _, name = file.removesuffix(".yaml").partition("/")
        config, choices = group_config(group, name) if name else command_config(group)
        # A recipe may leave a key to the model's config, and is held to its arguments by the stored runs.
        if group not in ("recipe", "sweep"):
            missing += [f"{file}: {key}" for key in set(keys) - dict(flatten(config)).keys() - choices.keys()]
    assert missing == []


def test_the_released_python_page_runs(users_folder):
    exec(Path("python_page.txt").read_text("utf-8"), names := {})
    assert io.read_labels("talk.TextGrid")["syllables"].labels == names["annotation"]["syllables"].labels != []
    assert names["refined"]["words"].labels == names["aligned"]["words"].labels != []


@pytest.mark.parametrize("kind", RUNS)
def test_stored_weights_give_the_curves_that_they_gave(kind, users_folder):
    if kind == "wav2vec2":
        pytest.importorskip("transformers")
    curves = sampled_curves(kind)
    for name, values in stored(Path("curves.json"))[kind].items():
        assert curves[name] == pytest.approx(values, rel=1e-3, abs=1e-3), name
    guide = {"transcript": Path(SENTENCE).with_suffix(".txt")} if kind == "hmm" else {}
    assert "phones" in segnet.load(weights=f"{kind}/model.safetensors")(SENTENCE, **guide)


@pytest.mark.parametrize("kind", ["mlp", "tcn", "hmm"])
def test_a_stored_config_trains_a_model_of_the_same_shape(kind, users_folder):
    assert main(["train", f"recipe={kind}/config.yaml", "out=again", "--traceback"]) == 0
    old, new = (load_weights(f"{folder}/model.safetensors").tensors for folder in (kind, "again"))
    assert {name: new[name].shape for name in old} == {name: each.shape for name, each in old.items()}


def test_a_stored_checkpoint_is_resumed(users_folder):
    """The run had done the first of its two epochs of 20 steps."""
    steps = []
    with register_optimizer_step_post_hook(lambda *_: steps.append(1)):
        assert train("mlp", "stopped_mlp") == 0
    assert len(steps) == 20
    assert not list(Path("stopped_mlp").glob("checkpoint-*"))


def test_a_stored_checkpoint_of_the_network_is_resumed(users_folder, monkeypatch):
    """The run had done the first of its two epochs of 2 steps."""
    import lightning

    epochs = []
    monkeypatch.setattr("segnet.training.tcn.recipe.EPOCH_STEPS", 2)
    monkeypatch.setattr(lightning.LightningModule, "on_train_epoch_start", lambda me: epochs.append(me.current_epoch))
    assert train("tcn", "stopped_tcn") == 0
    assert epochs == [1]
    assert all(torch.isfinite(each).all() for each in load_weights("stopped_tcn").tensors.values())


@pytest.mark.parametrize("folder", ["aligned", "labelled"])
def test_stored_json_labels_are_read_whole(release, folder, tmp_path):
    io.write_labels(io.read_labels(release / folder / "demo_00.json"), tmp_path / "again.json")
    old, new = stored(release / folder / "demo_00.json"), json.loads((tmp_path / "again.json").read_bytes())
    assert {key: new[key] for key in old if key != "version"} == {key: old[key] for key in old if key != "version"}


@pytest.mark.parametrize(
    ("out", "keys"), [("aligned", {"transcripts": "corpus/awb"}), ("labelled", {"method": "wavelet_fuzzy"})]
)
def test_stored_results_are_known_as_ours_and_edited_ones_are_kept(out, keys, users_folder):
    edited = Path(out, "demo_04.json")
    edited.write_bytes(content := edited.read_bytes() + b"\n")
    with pytest.raises(segnet.FilesFailedError) as caught:
        segnet.infer("corpus/awb", out, format="json", **keys)
    [(_, message)] = caught.value.failures
    assert "demo_04.json: was edited since" in message and edited.read_bytes() == content
    assert list(caught.value.result.files) == ["demo_00"]
