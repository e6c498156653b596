import subprocess
import sys
from pathlib import Path

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser
from hypothesis import given
from hypothesis import strategies as st
from omegaconf import OmegaConf

import segnet
from segnet.cli import main
from segnet.cli.commands import COMMANDS
from segnet.cli.overrides import to_overrides
from segnet.methods.registry import method_names
from tests.toy_method import CONFIG, write_bursts

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_is_listed_and_has_help_with_an_example(command, capsys):
    assert main(["--help"]) == 0
    assert f"\n  {command} " in capsys.readouterr().out
    assert main([command, "--help"]) == 0
    text = capsys.readouterr().out
    assert f"\n  segnet {command}" in text and len(text.splitlines()) < 60 and "_target_:" not in text


def test_version(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"segnet {segnet.__version__}\n"


def test_methods_says_what_each_finds_and_needs(capsys):
    assert main(["methods"]) == 0
    text = capsys.readouterr().out
    assert all(name in text for name in method_names())
    assert "finds: speech, syllables, phones" in text and "needs: audio alone or transcripts or alignments" in text


def test_the_public_names_exist():
    assert all(getattr(segnet, name) for name in segnet.__all__) and callable(segnet.plot)


@pytest.mark.parametrize(
    ("script", "words", "heavy"),
    [
        ("train.py", ["--help"], {"torch", "hydra", "numpy"}),
        (
            "infer.py",
            ["input=a.wav", "out=out"],
            {"lightning", "matplotlib", "scipy.signal", "transformers", "pywt", "numba", "optuna"},
        ),
    ],
)
def test_start_up_imports_only_what_it_needs(script, words, heavy, tmp_path):
    write_bursts(tmp_path / "a.wav")
    command = [sys.executable, "-X", "importtime", ROOT / script, *words]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "segnet.cli.entry" in imported and not heavy & imported


@given(st.text("a1 ,=#[](){}$\\'\":*?é語", min_size=1).filter(lambda text: text[0] not in "'\"" and text != "???"))
def test_any_path_arrives_as_it_was_typed(path):
    [override] = OverridesParser.create().parse_overrides(to_overrides("infer", [f"out={path}"], multirun=True))
    assert OmegaConf.create({"out": override.value()}).out == path


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("infre", "did you mean 'infer'"),
        ("infer inptu=a.wav", "did you mean 'input'"),
        ("infer metod=mlp", "did you mean 'method'"),
        ("infer min_pause=1", "did you mean 'method.min_pause'"),
        ("infer method.min_puase=1", "did you mean 'method.min_pause'"),
        ("infer -m method.min_puase=1,2 input=a out=b", "did you mean 'method.min_pause'"),
        ("infer method=paper/fuzy", "did you mean 'paper/fuzzy'"),
        ("infer corpus=demo", "infer has no key 'corpus'"),
        ("infer method.min_pause=long", "give a number"),
        ("infer method.min_pause=0,5", "add -m"),
        ("infer overwrite=maybe", "give true or false"),
        ("infer talk.wav", "not key=value"),
        ("infer --input=talk.wav", "input=VALUE"),
        ("infer input= out=b", "the value is empty"),
        ("infer", "needs input= and out="),
        ("infer input=a out=b hydra/launcher=submitit_local", "add -m"),
    ],
)
def test_a_slip_gets_one_line_that_says_what_to_type(words, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(words.split()) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())


def test_a_traceback_comes_only_when_asked_for():
    with pytest.raises(segnet.SegnetError, match="no such file"):
        main(["infer", "input=absent.wav", "out=out", "--traceback"])


def test_config_shows_every_key(capsys):
    assert main(["infer", f"method={CONFIG}", "method.threshold=0.5", "--config"]) == 0
    assert OmegaConf.create(capsys.readouterr().out).method.threshold == 0.5


def test_a_users_method_needs_only_a_config_beside_its_module(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    folder = write_bursts(tmp_path / "my things" / "a.wav").parent
    (folder / "my_method.py").write_text("from tests.toy_method import Loudness as Mine")
    (folder / "mine.yaml").write_text("_target_: my_method.Mine\nthreshold: 0.1")
    assert main(["infer", f"input={folder}", f"out={folder}", f"method={folder}/mine.yaml"]) == 0
    assert segnet.io.read_labels(folder / "a.TextGrid")["speech"].labels == ["speech"]
