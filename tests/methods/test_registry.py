import pytest

import segnet
from segnet import SegnetError
from segnet.methods.registry import build_method, method_class, method_config, method_names, require_task
from segnet.models.weights import Weights, save_weights
from tests.toy_method import CONFIG


@pytest.mark.parametrize("name", method_names())
def test_each_config_names_a_method_that_says_what_it_does(name):
    method = method_class(method_config(name))
    assert method.tiers and method.__doc__
    assert method.can("decode") or method.can("align")


def test_keys_replace_the_settings_of_a_users_config():
    assert build_method(CONFIG).threshold == 0.01
    assert segnet.load(CONFIG, threshold=0.3).method.threshold == 0.3


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("energy_zrc", {}, "did you mean 'energy_zcr'"),
        (CONFIG, {"treshold": 1}, "no setting 'treshold'; did you mean 'threshold'"),
        ("absent.yaml", {}, "absent.yaml: No such file"),
    ],
)
def test_a_misspelt_name_gets_the_nearest(name, keys, message):
    with pytest.raises(SegnetError, match=message):
        build_method(name, **keys)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("threshold: 1", "names no class"),
        ("_target_: nowhere.Method", "No module named 'nowhere'"),
        ("_target_: pathlib.Path", "not a method"),
        ("_target_: tests.toy_method.Loudness", "missing a required .*argument: 'threshold'"),
        ("a: [1", "not a YAML config"),
        ("- 1", "not a config"),
    ],
)
def test_a_bad_config_is_explained(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(SegnetError, match=message):
        build_method(tmp_path / "mine.yaml")


def test_weights_cannot_name_a_config_file_as_their_method(tmp_path):
    save_weights(Weights(str(CONFIG), {}, {}), tmp_path / "odd.safetensors")
    with pytest.raises(SegnetError, match="weights for an unknown method"):
        build_method(weights=tmp_path / "odd.safetensors")


def test_a_task_that_a_method_cannot_do_is_refused_with_those_that_can():
    with pytest.raises(SegnetError, match=r"toy works from audio alone or transcripts, not from alignments.*mlp"):
        require_task(build_method(CONFIG), "toy", has_transcript=False, has_alignment=True)
