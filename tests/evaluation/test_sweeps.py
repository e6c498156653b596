import csv
import json
import shutil

import numpy as np
import pytest
import soundfile
from omegaconf import OmegaConf

import segnet
from segnet.cli import main
from segnet.evaluation.curve_cache import CachingSegmenter
from segnet.io import Recording
from segnet.keys.files import CONFIGS, read_config
from segnet.methods.registry import method_class, method_config, method_names

CLASSIC = [
    name for name in method_names() if "weights" not in method_config(name) and name.split("/")[-1] != "amplitude"
]


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SEGNET_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def ranking(out):
    return list(csv.DictReader((out / "ranking.csv").read_text().splitlines()))


def score(out):
    return json.loads((out / "metrics.json").read_text())["score"]


def test_a_grid_ends_with_a_ranking_and_a_config_that_repeats_the_best_score(corpus, tmp_path, cache):
    out, keys = tmp_path / "my runs", [f"reference={corpus}", "report=false"]
    assert main(["evaluate", "-m", *keys, f"out={out}", "method=fuzzy", "method.depth=0.9,0.02,0.3"]) == 0
    rows = ranking(out)
    assert [(row["run"], row["method.depth"]) for row in rows] == [("1", "0.02"), ("2", "0.3"), ("0", "0.9")]
    assert len(list(cache.glob("*.npz"))) == 3
    assert main(["evaluate", *keys, f"out={tmp_path / 'again'}", f"method={out / 'best.yaml'}"]) == 0
    assert score(tmp_path / "again") == float(rows[0]["score"])

    assert main(["evaluate", "-m", *keys, f"out={out}", "method=fuzzy,moving_average"]) == 0
    assert sorted(row["method"] for row in ranking(out)) == ["fuzzy", "moving_average"]


@pytest.mark.parametrize(
    ("sweep", "method"), [("syllables", "group_delay"), ("speech", "subband_density"), ("phones", "kl_peaks")]
)
def test_optuna_searches(corpus, tmp_path, sweep, method):
    pytest.importorskip("optuna")
    keys = [f"sweep={sweep}", f"method={method}", "hydra.sweeper.n_trials=2"]
    assert main(["evaluate", "-m", *keys, f"reference={corpus}", f"out={tmp_path / 'runs'}"]) == 0
    best, _ = ranking(tmp_path / "runs")
    settings = OmegaConf.load(tmp_path / "runs/best.yaml")
    assert settings._target_ == method_config(method)["_target_"]
    assert all(settings[key.removeprefix("method.")] == float(best[key]) for key in list(best)[2:])


def test_a_sweep_never_scores_test_data(corpus, tmp_path, capsys):
    shutil.copytree(corpus / "awb", corpus / "TEST")
    keys = ["evaluate", "-m", "method=energy_zcr", "method.padding=0,0.1", "report=false", f"out={tmp_path / 'runs'}"]
    assert main([*keys, f"reference={corpus / 'TEST'}"]) == 1
    assert "give validation data" in capsys.readouterr().err
    assert main([*keys, f"reference={corpus}"]) == 0
    assert json.loads((tmp_path / "runs/0/metrics.json").read_text())["files"] == 3


def test_curves_are_cached_by_content_and_settings(corpus, cache):
    def stored_after(path, **keys):
        segmenter = segnet.load("fuzzy", **keys)
        assert CachingSegmenter(segmenter, method_config("fuzzy") | keys)(Recording("a", path)) == segmenter(path)
        return len(list(cache.glob("*.npz")))

    first, second, _ = sorted(corpus.rglob("*.flac"))
    assert stored_after(first) == 1
    assert stored_after(shutil.copy(first, corpus / "copy.flac"), depth=0.2) == 1
    assert stored_after(first, width=0.2) == 2
    assert stored_after(shutil.copy(second, first)) == 3


def another(value):
    if isinstance(value, list):
        return [another(each) for each in value]
    if value is None:
        return 2.0
    return not value if isinstance(value, bool) else value * 0.8 + 0.01


@pytest.mark.parametrize("name", [name for name in CLASSIC if "/" not in name])
def test_decoder_keys_leave_the_curves_alone(corpus, name):
    audio, settings = soundfile.read(min(corpus.rglob("*.flac"))), method_config(name)
    keys = method_class(settings).decoder_keys
    assert keys
    changed = {key: another(settings[key]) for key in keys}
    np.testing.assert_equal(segnet.load(name, **changed).curves(audio), segnet.load(name).curves(audio))


@pytest.mark.parametrize("model", ["mlp", "tcn"])
def test_training_searches_name_real_settings(model):
    space = OmegaConf.load(CONFIGS / f"sweep/{model}.yaml").hydra.sweeper.params
    assert {key.removeprefix("model.") for key in space} <= read_config(CONFIGS / f"model/{model}.yaml").keys()
