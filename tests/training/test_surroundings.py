"""What a run does around the training itself. Nothing here trains."""

import os
import shutil

import numpy as np
import pytest

import segnet
from segnet import corpora
from segnet.io.cache import cached
from segnet.keys import Choice
from segnet.keys.files import group_config
from segnet.models.weights import load_weights
from segnet.training.cluster import is_first_process, srun_tasks
from segnet.training.earlier import EarlierRun
from segnet.training.provenance import provenance
from segnet.training.splits import Split, load_splits

pytestmark = pytest.mark.filterwarnings("ignore::segnet.SegnetWarning")


def splits(layout, held, **settings):
    choice = Choice("corpus", layout, group_config("corpus", layout)[0] | settings)
    return load_splits(choice, {"root": None, "labels": None, "share": 0.2} | held, 0)


def lay_out(folder, source, name, labels=None):
    """Copy a demo sentence under another name."""
    for suffix, target in ((".flac", folder), (".TextGrid", labels or folder), (".txt", labels or folder)):
        target.mkdir(parents=True, exist_ok=True)
        shutil.copy(corpora.DEMO_ROOT / f"{source}{suffix}", target / f"{name}{suffix}")


def first_word(corpus):
    (utterance,) = corpus.utterances
    return utterance.transcript.words[1].text if utterance.transcript else utterance.annotation["words"][1].label


@pytest.mark.parametrize(("layout", "key"), [("textgrid", "labels"), ("transcribed", "transcripts")])
def test_validation_audio_never_gets_the_training_sets_labels(tmp_path, layout, key):
    lay_out(tmp_path / "train", "awb/demo_00", "one", tmp_path / "labels")
    lay_out(tmp_path / "beside", "rms/demo_02", "one")
    lay_out(tmp_path / "apart", "rms/demo_02", "one", tmp_path / "own")
    settings = {"root": tmp_path / "train", key: tmp_path / "labels"}
    word = (corpora.DEMO_ROOT / "rms/demo_02.txt").read_text().split()[1]
    for held in ({"root": tmp_path / "beside"}, {"root": tmp_path / "apart", "labels": tmp_path / "own"}):
        (split,) = splits(layout, held, **settings)
        assert first_word(split.validation) == word != first_word(split.train)
    with pytest.raises(segnet.SegnetError, match="apart"):
        splits(layout, {"root": tmp_path / "apart"}, **settings)

    lay_out(tmp_path / "shared", "rms/demo_02", "two", tmp_path / "labels")
    assert first_word(splits(layout, {"root": tmp_path / "shared"}, **settings)[0].validation) == word


@pytest.mark.parametrize(("folder", "sizes"), [("held/b", [0, 1]), ("held", [1, 0])])
def test_a_mix_validates_on_the_folder_that_is_named(corpus, tmp_path, folder, sizes):
    lay_out(tmp_path / folder, "slt/demo_03", "one")
    for name, voice in (("a", "awb"), ("b", "rms")):
        shutil.copytree(corpus / voice, tmp_path / "all" / name)
    parts = {name: {"folder": name} for name in "ab"}
    found = splits("mix", {"root": tmp_path / "held"}, root=tmp_path / "all", parts=parts)
    assert [len(split.validation.utterances) for split in found] == sizes
    assert [len(split.train.utterances) for split in found] == [3, 3]


def test_the_sentences_that_every_timit_speaker_reads_are_not_scored(tmp_path):
    for name in ("SA1", "sa2", "sx10"):
        lay_out(tmp_path, "awb/demo_00", name)
    held = corpora.textgrid(tmp_path)
    assert [each.recording.key for each in Split(held, held).scored] == ["sx10"]


@pytest.mark.parametrize(("start", "teacher"), [("open", "tcn"), ("tcn", "open"), (None, ["open", "tcn"])])
def test_the_strictest_licence_wins(start, teacher):
    assert provenance([], start, teacher, "CC0")["licence"] == load_weights("tcn").about["licence"]


def test_the_papers_weights_are_decoded_with_the_papers_preset():
    assert [load_weights(name).preset for name in ("paper_mlp", "mlp", "tcn")] == ["paper/mlp", "mlp", "tcn"]


@pytest.mark.parametrize(("trial", "kept"), [(False, ["a", "b", "c"]), (True, ["b"])])
def test_a_repeated_sweep_does_not_pile_up_runs(tmp_path, trial, kept):
    for config in "abcc":
        EarlierRun(tmp_path, config, trial).move_aside()
        for name in ("model.safetensors", "config.yaml"):
            (tmp_path / name).write_text(config)
    assert [path.read_text() for path in sorted(tmp_path.glob("earlier/*/model.safetensors"))] == kept


def test_the_cache_drops_what_was_used_longest_ago(tmp_path, monkeypatch):
    monkeypatch.setenv("SEGNET_CACHE", str(tmp_path))
    monkeypatch.setenv("SEGNET_CACHE_GB", "0.0003")
    (tmp_path / "mine.npz").write_text("not an entry")
    computed = []
    for key in "abcadab":
        cached([key], lambda key=key: computed.append(key) or {"x": np.zeros(10_000)})
        for path in tmp_path.iterdir():  # a file system's clock may be coarse
            os.utime(path, (0, path.stat().st_mtime - 10))
        assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 300_000
    assert "".join(computed) == "abcdb"
    assert (tmp_path / "mine.npz").exists()


SBATCH = {"NTASKS": 4, "NTASKS_PER_NODE": 2, "NNODES": 2, "PROCID": 0, "GTIDS": 0}
SRUN = SBATCH | {"STEP_ID": 0, "STEP_NUM_TASKS": 4, "PROCID": 3}


@pytest.mark.parametrize(
    ("variables", "nodes", "devices", "tasks"),
    [
        (SBATCH, 1, 1, 1),
        (SBATCH, 1, 2, 1),
        (SBATCH, 2, 2, None),
        (SRUN, 2, 2, 4),
        (SRUN, 2, "auto", 4),
        (SRUN, 1, 1, 1),
        (SRUN, 1, 2, None),
        (SRUN | {"STEP_NUM_TASKS": 1, "PROCID": 0}, 1, 2, 1),
    ],
)
def test_only_the_tasks_of_srun_share_a_run(monkeypatch, variables, nodes, devices, tasks):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    trainer = {"num_nodes": nodes, "devices": devices}
    if tasks is None:
        with pytest.raises(segnet.SegnetError, match=f"srun --nodes={nodes} --ntasks-per-node={devices}"):
            srun_tasks(trainer)
    else:
        assert (srun_tasks(trainer), is_first_process(trainer)) == (tasks, tasks == 1)
