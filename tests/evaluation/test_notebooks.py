import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


@pytest.fixture
def execute(tmp_path, monkeypatch):
    """Run a notebook with some of its parameters replaced, and give what it printed and how many pictures it drew."""
    for name in ("SEGNET_CACHE", "IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.setenv("OMP_NUM_THREADS", "1")  # other tests use the other cores

    def run(name, **parameters):
        notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
        [cell] = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
        cell.source += "".join(f"\n{key} = {value!r}" for key, value in parameters.items())
        NotebookClient(notebook, timeout=900, startup_timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
        pictures = sum("image/png" in output.get("data", ()) for output in outputs)
        return "".join(output.get("text", "") for output in outputs), pictures

    return run


def percentages(text):
    return [float(number) for number in re.findall(r"([\d.]+)%", text)]


def test_notebooks_are_stored_without_outputs():
    notebooks = [nbformat.read(path, as_version=4) for path in NOTEBOOKS.glob("*.ipynb")]
    assert len(notebooks) == 5
    assert not any("segnet.cli" in cell.source for each in notebooks for cell in each.cells)
    assert not any(cell.get("outputs") or cell.get("execution_count") for each in notebooks for cell in each.cells)


def test_quick_start(execute, tmp_path):
    text, pictures = execute("1_quick_start")
    assert pictures == 1
    assert "articulation_rate" in text
    assert '"baker"' in (tmp_path / "out/quick_start/demo_00.TextGrid").read_text("utf-8")
    assert (tmp_path / "out/quick_start/scores/report.html").exists()


def test_classic_methods_on_a_user_s_files(execute, corpus):
    text, pictures = execute("2_classic_methods", AUDIO=str(max(corpus.rglob("*.flac"))), LABELLED=str(corpus))
    assert pictures == 8
    assert len(percentages(text)) == 9
    assert min(percentages(text)) > 30


def test_training(execute, tmp_path):
    mlp, tcn = {"epochs": 1, "epoch_steps": 20, "pool": 4}, {"steps": 3, "batch_seconds": 4}
    text, pictures = execute("3_training", SHORT_MLP=mlp, SHORT_TCN=tcn)
    scores = dict(re.findall(r"(\w[\w -]*) phone F1 ([\d.]+)%", text))
    assert list(scores) == ["MLP", "bundled", "fine-tuned", "own Trainer"] and min(map(float, scores.values())) > 50
    assert pictures == 1 and (tmp_path / "out/training/scores/report.html").exists()


def test_learned_band_edges_beat_fixed_ones(execute):
    text, pictures = execute("4_learning_band_edges", STEPS=100)
    fixed, learned = percentages(text)
    assert pictures == 1
    assert learned > fixed + 2


def test_your_own_tier(execute, tmp_path):
    text, _ = execute("5_your_own_tier", MODEL={"steps": 500})
    assert percentages(text)[0] > 40
    assert text.count("confidence") == 5 and (tmp_path / "out/own_tier/table.csv").exists()
