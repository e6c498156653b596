import numpy as np
import pytest
import soundfile

from segnet.cli import main
from segnet.io import read_labels

PHN = "0 4001 h#\n4001 8003 sh\n8003 12007 iy\n12007 16000 h#\n"
WRD = "4001 12007 she\n"


@pytest.fixture
def corpus(tmp_path):
    folder = tmp_path / "my corpus, v=1" / "ann"
    folder.mkdir(parents=True)
    for name, text in {"a.phn": PHN, "a.wrd": WRD, "a.txt": "0 16000 She.\n"}.items():
        (folder / name).write_text(text)
    soundfile.write(folder / "a.wav", np.zeros(16100), 16000)
    return folder.parent


def convert(source, out, *keys):
    return main(["convert", f"input={source}", f"out={out}", *keys])


def names(folder):
    return sorted(path.name for path in folder.glob("[!.]*"))


@pytest.mark.parametrize("format", ["textgrid", "json", "csv"])
def test_timit_files_become_one_and_come_back_the_same(corpus, tmp_path, format):
    assert convert(corpus, tmp_path / "there", f"format={format}") == 0
    assert convert(tmp_path / "there", tmp_path / "back", "format=timit") == 0
    assert {path.name: path.read_text() for path in (tmp_path / "back/ann").glob("a.*")} == {"a.phn": PHN, "a.wrd": WRD}


def test_one_tier_goes_to_a_named_file(corpus, tmp_path):
    assert convert(corpus, tmp_path / "words.txt", "tier=words") == 0
    assert (tmp_path / "words.txt").read_text() == "0.2500625\t0.7504375\tshe\n"
    assert convert(corpus, tmp_path / "a.rttm") == 0
    assert read_labels(tmp_path / "a.rttm")["speech"].edges == [0.2500625, 0.7504375]


def test_a_file_of_many_recordings_is_split_and_lasts_as_long_as_the_audio(tmp_path):
    (tmp_path / "all.rttm").write_text("SPEAKER a 1 0 1 <NA> <NA> x\nSPEAKER b 1 2 1 <NA> <NA> x\n")
    soundfile.write(tmp_path / "a.wav", np.zeros(32000), 16000)
    assert convert(tmp_path / "all.rttm", tmp_path / "out") == 0
    assert [read_labels(tmp_path / "out" / name).duration for name in names(tmp_path / "out")] == [2, 3]


@pytest.mark.parametrize("inside", ["", "grids"])
def test_results_among_the_input_are_not_converted_again(corpus, inside):
    assert convert(corpus, corpus / inside) == 0
    (corpus / "ann/a.wrd").write_text("4001 12007 he\n")
    assert convert(corpus, corpus / inside) == 0
    (grid,) = corpus.rglob("*.TextGrid")
    assert read_labels(grid)["words"].labels == ["he"]


def test_broken_and_hand_made_files_are_reported_and_the_rest_done(corpus, tmp_path, capsys):
    (corpus / "broken.phn").write_text("0 9000 a\n8000 12000 b\n")
    (corpus / "mine.phn").write_text(PHN)
    (tmp_path / "out").mkdir()
    (tmp_path / "out/mine.TextGrid").write_text("by hand")
    assert convert(corpus, tmp_path / "out") != 0
    errors = capsys.readouterr().err
    assert "broken.phn: tier 'phones': intervals overlap" in errors
    assert "mine.TextGrid: exists, and segnet did not write it" in errors
    assert "2 files failed" in errors
    assert (tmp_path / "out/mine.TextGrid").read_text() == "by hand"
    assert names(tmp_path / "out/ann") == ["a.TextGrid"]
