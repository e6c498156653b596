"""Workers as macOS and Windows start them, and as a GPU run uses them."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest
import soundfile

import segnet
from segnet import io
from segnet.inference.sharing.workers import Workers
from segnet.methods.registry import method_class, method_config
from tests.in_workers import Picky, label_all
from tests.stages import METHODS, build
from tests.toy_method import CONFIG, write_bursts

TASKS = [
    (name, task)
    for name in METHODS
    for task in ("decode", "align", "refine")
    if method_class(method_config(name)).can(task)
]


def results(folder):
    return {path.name: path.read_text("utf-8") for path in folder.glob("*.TextGrid")}


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """The first words of a sentence. The text has a misspelt word and a number, which need the language."""
    root, utterance = tmp_path_factory.mktemp("corpus"), segnet.corpora.demo().utterances[0]
    words = utterance.annotation["words"][:4]
    end = words[-1].end
    soundfile.write(root / "a.wav", io.read_audio(utterance.recording, 16_000)[: int(end * 16_000)], 16_000)
    (root / "a.txt").write_text(" ".join(word.label for word in words) + "zz 2")
    io.write_labels(segnet.Annotation((utterance.annotation["phones"].crop(0, end),), end), root / "mfa/a.TextGrid")
    return root


@pytest.fixture(scope="module")
def spawned():
    """One process for all methods, since each new one takes seconds to import torch."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.mark.filterwarnings("ignore::segnet.errors.SegnetWarning")
@pytest.mark.parametrize(("name", "task"), TASKS)
def test_every_method_and_task_gives_the_same_in_a_spawned_process(name, task, corpus, spawned, tmp_path, monkeypatch):
    def label_there(workers, labeller, tasks, progress):
        return spawned.submit(label_all, workers, labeller, tasks).result()

    keys = {"align": {"transcripts": corpus, "language": "en"}, "refine": {"alignments": corpus / "mfa"}}.get(task, {})
    keys |= {"method": build(name), "workers": 1, "device": "cpu"}
    segnet.infer(corpus, tmp_path / "here", **keys)
    monkeypatch.setattr(Workers, "label", label_there)
    segnet.infer(corpus, tmp_path / "there", **keys)
    assert results(tmp_path / "there") == results(tmp_path / "here") != {}


@pytest.mark.parametrize("forks", [True, False] if sys.platform == "linux" else [False])
def test_with_gpus_the_main_process_computes_and_the_workers_decode(forks, tmp_path, monkeypatch):
    for number in range(6):
        write_bursts(tmp_path / f"in/{number}.wav", [(0.2, 0.3 + number / 10)], 130 if number == 3 else 1)
    segnet.infer(tmp_path / "in", tmp_path / "alone", method=CONFIG, workers=1, device="cpu")
    write_bursts(tmp_path / "in/loud.wav", [(0, 0.5)])
    monkeypatch.setattr(Workers, "on_gpus", True)
    monkeypatch.setattr("segnet.inference.sharing.workers.CAN_FORK", forks)
    method = Picky(threshold=method_config(CONFIG)["threshold"])
    method.maker = os.getpid()
    with pytest.raises(segnet.FilesFailedError, match="1 file failed") as caught:
        segnet.infer(tmp_path / "in", tmp_path / "out", method=method, workers=2, device="cpu")
    assert "starts loud" in caught.value.failures[0][1]
    assert results(tmp_path / "out") == results(tmp_path / "alone")


def test_the_default_method_labels_and_aligns_without_torchaudio(corpus, tmp_path):
    program = """if True:
        import sys
        sys.modules["torchaudio"] = None  # importing it now raises
        from segnet.cli import main
        source, out = sys.argv[1:]
        assert main(["infer", f"input={source}", f"out={out}/found"]) == 0
        assert "numba" not in sys.modules, "one sentence does not repay its start-up"
        assert main(["infer", f"input={source}", f"out={out}/aligned", f"transcripts={source}"]) == 0
    """
    subprocess.run([sys.executable, "-c", program, corpus, tmp_path], check=True)
    assert len(list(tmp_path.glob("*/a.TextGrid"))) == 2
