import inspect
import pickle

import numpy as np
import pytest
from omegaconf import OmegaConf

import segnet
from segnet.cli.commands import COMMANDS
from segnet.cli.compose import compose, hydra_session
from segnet.keys import command
from segnet.keys.files import command_config, config_names
from tests.toy_method import CONFIG, write_bursts

FUNCTIONS = [name for name in COMMANDS if name in segnet.__all__ and name not in ("methods", "plot")]


@command
def train(*, model=None, corpus=None, trainer=None, recipe=None, validation=None, licence=None, seed=0, **keys):
    return {"model": model, "corpus": corpus, "trainer": trainer, "validation": validation, "licence": licence}


@pytest.fixture
def talk(tmp_path):
    return write_bursts(tmp_path / "in" / "talk.wav")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_has_the_keys_and_defaults_of_its_command(name):
    keys, groups = command_config(name)
    parameters = inspect.signature(getattr(segnet, name)).parameters
    assert groups.keys() - {"sweep"} <= parameters.keys()
    assert all(f"\n    {key}: " in getattr(segnet, name).__doc__ for key in keys if key != "validation")
    for key, value in keys.items():
        default = parameters[key].default
        expected = inspect.Parameter.empty if value == "???" else None if isinstance(value, dict) else value
        assert (list(default) if isinstance(default, tuple) else default) == expected, key


@pytest.mark.parametrize("group", ["model", "recipe", "trainer"])
def test_configs_are_combined_as_hydra_combines_them(group):
    for name in config_names(group):
        with hydra_session("train") as engine:
            config = compose(engine, "train", [f"{group}={name}", "corpus.root=data"])
        for key, value in train(**{group: name, "corpus.root": "data"}).items():
            expected = config[key] if key == "licence" else OmegaConf.to_container(config[key], resolve=True)
            assert getattr(value, "settings", value) == expected, (name, key)


def test_dotted_keys_and_dicts_say_the_same(tmp_path):
    dotted = train(model="mlp", validation={"share": 0.5}, **{"model.features.rise": 7, "corpus.root": tmp_path})
    nested = train(
        model={"name": "mlp", "features": {"rise": 7}}, corpus={"root": tmp_path}, **{"validation.share": 0.5}
    )
    assert dotted == nested
    assert dotted["model"].settings["features"]["rise"] == 7 and dotted["corpus"].settings["root"] == str(tmp_path)
    assert dotted["validation"] == {"root": None, "labels": None, "share": 0.5} and dotted["trainer"].is_default


def test_the_callers_keys_win_over_a_recipe_and_are_not_interpolated():
    got = train(recipe="open", licence="mine", **{"corpus.root": "${x}", "trainer.callbacks": [print]})
    assert got["licence"] == "mine" and got["trainer"].settings["callbacks"] == [print]
    assert got["model"].settings["augment"]["noise_folder"].startswith("${x}/")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fromat": "csv"}, "did you mean 'format'"),
        ({"min_pause": 1}, "did you mean 'method.min_pause'"),
        ({"method.min_puase": 1}, "did you mean 'method.min_pause'"),
        ({"method": {"min_puase": 1}}, "did you mean 'method.min_pause'"),
        ({"method": "fuzy"}, "did you mean 'fuzzy'"),
        ({"method.min_pause": "long"}, "give a number"),
        ({"overwrite": "maybe"}, "give true or false"),
        ({"method": 3}, "not a method"),
        ({"input": ["a.wav", "b.wav"]}, "one file or folder, not a list"),
        ({"out": None}, "infer needs out="),
    ],
)
def test_a_slip_says_what_to_type(keys, message, talk):
    with pytest.raises(segnet.SegnetError, match=message):
        segnet.infer(**{"input": talk, "out": talk.parent} | keys)


def test_infer_returns_what_it_did_and_tells_its_progress(talk, tmp_path, capsys):
    told = []
    result = segnet.infer(talk.parent, tmp_path / "out", method=CONFIG, progress=lambda *now: told.append(now))
    assert result.files == {"talk": tmp_path / "out" / "talk.TextGrid"} and not result.skipped
    assert result.duration == segnet.io.read_labels(result.files["talk"]).duration
    assert told[0][:2] == ("Labelling", 0) and told[-1][1] == told[-1][2] > 0
    assert segnet.infer(talk.parent, tmp_path / "out", method=CONFIG).skipped == ("talk",)
    assert not segnet.infer(talk.parent, tmp_path / "out", method=CONFIG, **{"method.threshold": 0.2}).skipped
    assert capsys.readouterr() == ("", "")


def test_numpy_numbers_and_the_home_folder_are_understood(talk, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    result = segnet.infer(talk, "~/out", method=CONFIG, workers=np.int64(1), **{"method.threshold": np.float32(0.25)})
    assert result.files["talk"] == tmp_path / "out/talk.TextGrid"


def test_a_method_given_as_an_object_is_always_run_again(talk, tmp_path):
    segmenter = segnet.load(CONFIG)
    assert [segnet.infer(talk, tmp_path, method=each).skipped for each in (segmenter, segmenter.method)] == [(), ()]
    with pytest.raises(segnet.SegnetError, match="is an object"):
        segnet.infer(talk, tmp_path, method=segmenter, **{"method.threshold": 0.2})


def test_a_failed_file_raises_an_error_that_holds_the_other_results(talk, tmp_path):
    talk.with_name("broken.wav").write_text("no audio")
    with pytest.raises(segnet.FilesFailedError, match="1 file failed") as caught:
        segnet.infer(talk.parent, tmp_path / "out", method=CONFIG)
    error = pickle.loads(pickle.dumps(caught.value))
    assert list(error.result.files) == ["talk"] and "broken.wav" in error.failures[0][1]
