from dataclasses import replace
from pathlib import Path

import pytest
import safetensors.torch
import torch
import yaml

import segnet
from scripts.rebuild_weights import STAGES, command, stages_for
from segnet.cli import main
from segnet.errors import SegnetError
from segnet.models import weights as module
from segnet.models.weights import BUNDLED, load_weights, save_weights


def test_weights_round_trip(tmp_path):
    first = load_weights("mlp")
    save_weights(first, tmp_path / "model.safetensors")
    second = load_weights(tmp_path)
    assert (second.method, second.config, second.decoding, second.about) == (
        first.method,
        first.config,
        first.decoding,
        first.about,
    )
    torch.testing.assert_close(second.tensors, first.tensors)


def test_bundled_weights_are_small_and_say_their_licence_and_recipe():
    paths = list(BUNDLED.glob("*.safetensors"))
    assert {path.stem for path in paths} <= set(STAGES)
    assert sum(path.stat().st_size for path in paths) < 10_000_000
    assert all(load_weights(path).about["licence"] and load_weights(path).about["data"] for path in paths)
    assert "NC" not in load_weights("open").about["licence"]


def settings_of(words, capsys):
    assert main([*words, "--config"]) == 0
    return yaml.safe_load(capsys.readouterr().out)


@pytest.mark.parametrize("name", [path.stem for path in BUNDLED.glob("*.safetensors")])
def test_the_rebuilding_script_makes_the_kind_of_model_that_is_bundled(name, capsys):
    runs = {stage: settings_of(command(stage, Path("data"), Path("runs")), capsys) for stage in stages_for(name)}
    bundled = load_weights(name)
    model = runs[name]["model"]
    assert ("wav2vec2" if model.get("encoder") else model["_target_"].split("train_")[-1]) == bundled.method
    parts = runs[name]["corpus"]["parts"].values()
    assert bundled.about["licence"] in {runs[name]["licence"], *(part.get("licence") for part in parts)}
    for run in runs.values():
        earlier = [run["weights"], *(run["model"].get("teacher") or ())]
        assert {Path(each) for each in earlier if each} <= {Path("runs", stage) for stage in runs}


@pytest.mark.parametrize(("old", "new"), [("tcn", "timit_student"), ("third_tcn", "timit_all_speakers")])
def test_a_recipe_s_other_name_gives_the_same_settings(old, new, capsys):
    assert settings_of(["train", f"recipe={old}"], capsys) == settings_of(["train", f"recipe={new}"], capsys)


def test_bad_weights_are_said_to_be_so(tmp_path, monkeypatch):
    good, path = load_weights("mlp"), tmp_path / "w.safetensors"

    def refused(cause):
        with pytest.raises(SegnetError, match=f"w.safetensors: .*{cause}"):
            segnet.load("mlp", weights=path)

    refused("no such")
    path.write_bytes((BUNDLED / "mlp.safetensors").read_bytes()[:-9])
    refused("corrupt")
    torch.save(good.tensors, path)
    refused("not a safetensors file")
    safetensors.torch.save_file(good.tensors, path)
    refused("not segnet's")
    for change, cause in [
        ({"method": "tcn"}, "another method"),
        ({"config": {"_target_": "os.system"}}, "do not agree"),
        ({"tensors": good.tensors | {"mean": good.tensors["mean"] * torch.nan}}, "not finite"),
    ]:
        save_weights(replace(good, **change), path)
        refused(cause)
    with monkeypatch.context() as patch:
        patch.setattr(module, "FORMAT_VERSION", 2)
        save_weights(good, path)
    refused("newer format")
