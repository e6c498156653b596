"""A key that is given changes the result, or gets a message."""

import ast
import inspect
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
import soundfile

import segnet
from segnet import SegnetError, SegnetWarning
from segnet.cli.commands import COMMANDS
from segnet.corpora import DEMO_ROOT
from tests.talk import FILES

LABELLING = {"weights": "tcn", "convention": "acoustic", "sensitivity": 0.95}
PRONOUNCING = {"dictionary": "my.dict", "language": "zh", "spelling": "letters", "inventory": "pinyin"}
CUTTING = LABELLING | {"trim": True, "padding": 0.03, "min_duration": 9.0, "max_duration": 1.0, "manifest": "nemo"}
CUTTING |= {"hop_length": 100, "max_speech": 1.0, "format": "flac", "min_pause": 5.0}
COUNTING = LABELLING | {"min_pause": 5.0, "tier": "words", "inventory": "pinyin"}
SCORING = LABELLING | {"tier": "words", "kind": "speech", "objective": "r_value"}
SCORING |= {"report": False, "skip": ["a"], "tolerance.phones": 0.001}
DRAWING = LABELLING | PRONOUNCING | {"start": 1.0, "channel": 3, "transcript_tier": "Ann", "dpi": 20}
TASKS = {
    "cut audio": ("cut", {"input": "audio"}, CUTTING),
    "cut labels": ("cut", {"input": "audio", "labels": "aligned"}, CUTTING),
    "cut sentences": ("cut", {"input": "audio", "labels": "aligned", "tier": "sentences"}, CUTTING),
    "stats audio": ("stats", {"input": "audio", "out": "out/a.csv"}, COUNTING),
    "stats labels": ("stats", {"input": "aligned", "out": "out/a.csv"}, COUNTING),
    "evaluate labels": (
        "evaluate",
        {"reference": "true", "hypothesis": "aligned"},
        SCORING,
    ),
    "evaluate method": ("evaluate", {"reference": "true", "method": "tcn"}, SCORING),
    "plot audio": ("plot", {"input": "audio", "dpi": 30}, DRAWING | {"curves": False}),
    "plot labels": ("plot", {"input": "audio", "labels": "aligned", "dpi": 30}, DRAWING),
    "plot text": ("plot", {"input": "audio", "transcripts": "true", "dpi": 30}, DRAWING),
    "table": ("table", {"input": "aligned", "out": "out/a.csv"}, {"tier": "words", "label": "vowels"}),
    "convert": (
        "convert",
        {"input": "aligned"},
        {"format": "json", "tier": "words", "suffix": ".x", "sample_rate": 8000},
    ),
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    root = tmp_path_factory.mktemp("project")
    for folder, suffixes in (("audio", [".flac"]), ("true", [".flac", ".txt", ".TextGrid"])):
        (root / folder).mkdir()
        for suffix in suffixes:
            shutil.copy(DEMO_ROOT / f"awb/demo_00{suffix}", root / folder / f"a{suffix}")
    samples, rate = soundfile.read(root / "audio/a.flac")
    soundfile.write(root / "audio/a.flac", np.tile(samples, 2), rate)  # with a pause between the two
    (root / "true/a.txt").write_text((root / "true/a.txt").read_text() * 2)
    (root / "my.dict").write_text("baker B AA K AH")
    segnet.infer(root / "audio", root / "aligned", transcripts=root / "true", workers=1)
    return root


def outcome(command, keys):
    shutil.rmtree("out", ignore_errors=True)
    function = segnet.plotting.save_plots if command == "plot" else getattr(segnet, command)
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            function(**{"out": "out"} | keys)
        except SegnetError as error:
            return str(error)
    files = {
        path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file() and ".segnet" not in path.parts
    }
    return files, [str(each.message) for each in caught if each.category is SegnetWarning]


@pytest.mark.parametrize("task", TASKS)
def test_each_key_has_an_effect_or_a_message(task, project, monkeypatch):
    monkeypatch.chdir(project)
    command, usual_keys, changes = TASKS[task]
    usual = outcome(command, usual_keys)
    assert usual[0] and usual == outcome(command, usual_keys)
    assert [key for key, value in changes.items() if outcome(command, usual_keys | {key: value}) == usual] == []


@pytest.mark.parametrize("name", sorted(COMMANDS.keys() - {"methods"}))
def test_every_command_reads_each_of_its_keys(name):
    function = inspect.unwrap(getattr(segnet, name))
    used = {node.id for node in ast.walk(ast.parse(inspect.getsource(function))) if isinstance(node, ast.Name)}
    assert inspect.signature(function).parameters.keys() - used <= {"keys", "recipe"}  # `command` applies those


ALIGNING = {
    "convention": "acoustic",
    "sensitivity": 0.9,
    "max_speech": 1.0,
    "line_length": 20,
    "stress": True,
    "speaker": "folder",
    "spelling": "letters",
    "tier": "words",
    "mark_doubts": True,
    "graphemes": True,
    "dependent_tiers": True,
    "speaker_channels": "Ann:0",
    "transcript_format": "srt",
    "transcript_tier": "Ann",
    "channel": 3,
    "inventory": "pinyin",
}


@pytest.mark.parametrize("guided", [False, True])
@pytest.mark.parametrize("key", ALIGNING)
def test_each_key_of_infer_has_an_effect_or_a_message(key, guided, tmp_path):
    def outcome(out, **keys):
        keys |= {"transcripts": FILES[0].with_suffix(".txt")} if guided else {}
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                [path] = segnet.infer(FILES[0], tmp_path / out, workers=1, **keys).files.values()
            except SegnetError as error:
                return str(error)
        return path.read_bytes(), [str(each.message) for each in caught if each.category is SegnetWarning]

    assert outcome("changed", **{key: ALIGNING[key]}) != outcome("usual")
