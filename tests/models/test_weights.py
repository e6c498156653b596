from dataclasses import replace

import pytest
import safetensors.torch
import torch

import segnet
from segnet.errors import SegnetError
from segnet.keys.files import config_names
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
    stages = {"seed", "first_teacher", "teacher", "second_teacher", "second_tcn", "third_tcn"}
    assert {path.stem for path in paths} == set(config_names("recipe")) - stages
    assert sum(path.stat().st_size for path in paths) < 10_000_000
    assert all(load_weights(path).about["licence"] and load_weights(path).about["data"] for path in paths)
    assert "NC" not in load_weights("open").about["licence"]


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
