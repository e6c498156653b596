import csv
import multiprocessing
import os
import random
import select
import shutil
import signal
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import torch

import segnet
from segnet import Annotation, Interval, Point, PointTier, Tier, io
from segnet.cli import main
from segnet.evaluation import alignment_errors
from segnet.models.weights import find_weights, load_weights, save_weights
from segnet.phonetics import spoken
from tests.toy_method import CONFIG, Loudness, write_bursts

needs_fork = pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs Linux, where workers are forked")


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def infer(*words):
    """Run the toy method from in/ to out/, unless the words say otherwise."""
    defaults = {"input": "in", "out": "out", "method": CONFIG}
    given = {word.partition("=")[0] for word in words}
    return main(["infer", *(f"{key}={value}" for key, value in defaults.items() if key not in given), *words])


def make_corpus(count, transcripts=False):
    for number in range(count):
        path = write_bursts(
            Path(f"in/{number % 3}/{number}.wav"), [(0.1, 0.2 + number / 1000)], 0.5, 0.3 + number / 500
        )
        if transcripts:
            path.with_suffix(".txt").write_text("hello" if number % 2 else f"zxq{'q' * (number % 5)}")


def tree(folder, pattern="*"):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in Path(folder).rglob(pattern) if path.is_file()
    }


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.mark.parametrize("name", ["a b,c=d #1 [x] (y)", "Запись 語", "007", "it's ${x}"])
def test_awkward_paths_need_no_quoting_and_nothing_else_is_written(name, tmp_path):
    write_bursts(Path(name, f"{name}.v2.WAV"))
    Path(name, f"._{name}.wav").write_bytes(b"stray")
    assert infer(f"input={name}", f"out={name}0") == 0
    assert list(tree(f"{name}0", "*.TextGrid")) == [f"{name}.v2.TextGrid"]
    assert Path.cwd() == tmp_path and sorted(path.name for path in tmp_path.iterdir()) == [name, f"{name}0"]


@pytest.mark.parametrize("workers", [1, 2])
def test_bad_files_get_a_line_each_and_the_others_are_done(workers, capsys):
    make_corpus(4)
    Path("in/text.wav").write_text("not audio at all")
    write_bursts(Path("in/0/0.flac"))
    Path("in/cut.wav").write_bytes(write_bursts(Path("whole.wav")).read_bytes()[:20_044])
    assert infer(f"workers={workers}") == 1
    assert sorted(tree("out", "*.TextGrid")) == [f"{key}.TextGrid" for key in ("0/0", "0/3", "1/1", "2/2", "cut")]
    *lines, done, summary = capsys.readouterr().err.splitlines()
    assert sorted(line.split(": ")[1:3] for line in lines) == [
        ["error", "in/0/0.flac"],
        ["error", "in/text.wav"],
        ["warning", "in/cut.wav"],
    ]
    assert "labelled 5 files" in done and summary.endswith("2 files failed: in/0/0.flac, in/text.wav")


@pytest.mark.parametrize(
    ("word", "message"),
    [
        pytest.param(
            "device=cuda", "finds no CUDA", marks=pytest.mark.skipif(torch.cuda.is_available(), reason="has CUDA")
        ),
        ("device=gpu", "no such device"),
        ("input=absent", "no such file or folder"),
        ("format=textgird", "did you mean 'textgrid'"),
        ("workers=0", "1 or more"),
        ("shard=1", "the last is 0"),
        ("precision=8", "no such precision"),
        ("batch_seconds=0", "above 0"),
        ("alignments=in", "not from alignments"),
        ("transcripts=in", "has no transcript that belongs"),
        ("dictionary=words.dict", "also give transcripts="),
        ("convention=acoustic", "has no setting 'convention'"),
        ("tier=phones", "writes no such tier"),
        ("out=in/0/0.wav/out", "not a folder that can be written to"),
    ],
)
def test_what_cannot_work_is_refused_before_any_work(word, message, capsys):
    make_corpus(2)
    assert infer(word) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert message in line and not Path("out").exists()


def test_a_second_run_redoes_only_what_changed_and_spares_corrections(capsys):
    def said(*words, status=0):
        assert infer(*words) == status
        return capsys.readouterr().err

    make_corpus(3)
    assert "labelled 3 files" in said()
    write_bursts(Path("in/0/0.wav"))
    assert "labelled 1 file (1.0 s of audio) in out; 2 files already done" in said("workers=1")
    corrected = Path("out/1/1.TextGrid")
    corrected.write_text(corrected.read_text().replace('text = "speech"', 'text = "mine"'))
    text = said("method.threshold=0.02", status=1)
    assert "labelled 2 files" in text and "1.TextGrid: was edited" in text and "mine" in corrected.read_text()
    assert "labelled 3 files" in said("overwrite=true") and "mine" not in corrected.read_text()


def test_weights_choose_their_method_count_by_content_and_are_refused_by_another(capsys):
    make_corpus(1)
    shutil.copy(find_weights("mlp"), "model.safetensors")
    assert main(["infer", "input=in", "out=out", "weights=model.safetensors"]) == 0
    assert list(io.read_labels("out/0/0.TextGrid")) == ["phones"]
    save_weights(replace(load_weights("mlp"), about={"retrained": True}), Path("model.safetensors"))
    assert infer("method=mlp", "weights=model.safetensors") == 0
    assert "already done" not in capsys.readouterr().err
    assert infer("method=tcn", "weights=model.safetensors") == 1
    assert "use them with method=mlp" in capsys.readouterr().err


@pytest.mark.parametrize(("unknown", "is_advised"), [(2, False), (25, True)])
def test_many_unknown_words_bring_the_advice_to_name_the_language(capsys, unknown, is_advised):
    text = " ".join(f"zxq{letter}" for letter in "abcdefghijklmnopqrstuvwxy"[:unknown])
    spans = [(k + 0.2, k + 0.5) for k in range(unknown)]
    write_bursts(Path("in/a.wav"), spans, duration=unknown).with_suffix(".txt").write_text(text)
    assert infer("transcripts=in") == 0
    assert ("give language=" in capsys.readouterr().err) == is_advised


def test_aligning_lists_the_worst_files_first_and_the_unknown_words(capsys):
    for name, level, text in [("good", 0.9, "Hello"), ("=faint", 0.2, "zxqq"), ("fair", 0.6, "zxqq")]:
        write_bursts(Path(f"in/{name}.wav"), level=level).with_suffix(".txt").write_text(text)
    Path("in/README.txt").write_text("About this corpus")
    for _ in range(2):  # the second run does no file again, and still lists them all
        assert infer("transcripts=in") == 0
        rows = [(row["file"], row["confidence"], row["doubt"]) for row in table("out/to_check.csv")]
        assert rows == [("'=faint", "0.2", "it is faint"), ("fair", "0.6", ""), ("good", "0.9", "")]
        assert [(row["word"], row["files"]) for row in table("out/unknown_words.csv")] == [("zxqq", "2")]
        assert "low confidence in 1 file, worst =faint (it is faint)" in capsys.readouterr().err
    Path("in/good.txt").write_text("Goodbye")
    assert infer("transcripts=in") == 0
    assert io.read_labels("out/good.TextGrid")["words"].labels == ["goodbye"]


def test_unpaired_files_on_both_sides_and_a_transcript_that_does_not_fit_are_named(capsys):
    make_corpus(4, transcripts=True)
    Path("in/0/0.txt").unlink()
    Path("in/1/9.txt").write_text("alone")
    Path("in/2/2.txt").write_text("far too many words")
    assert infer("transcripts=in") == 1
    text = capsys.readouterr().err
    assert "0.wav: has no transcript" in text and "9.txt: this transcript has no audio" in text
    assert "in/2/2.wav: the words do not fit" in text
    assert sorted(tree("out", "*.TextGrid")) == ["0/3.TextGrid", "1/1.TextGrid"]


def test_refining_keeps_the_files_own_tiers_and_labels():
    utterance = segnet.corpora.demo().utterances[0]
    late = {
        name: [Interval(i.start + 0.03, i.end + 0.03, i.label) for i in utterance.annotation[name]]
        for name in ("words", "phones")
    }
    phones = Tier("MAU", [Interval(0, late["phones"][0].start, "<p:>"), *late["phones"]])
    notes = PointTier("notes", (Point(0.01, "<b>"),))
    io.write_labels(Annotation((notes, Tier("ORT", late["words"]), phones), phones[-1].end), "other.TextGrid")
    assert infer(f"input={utterance.recording.path}", "alignments=other.TextGrid", "method=tcn") == 0
    result = io.read_labels("out/demo_00.TextGrid")
    assert list(result) == ["ORT", "MAU"] and result.tiers[0] == notes
    assert result["MAU"][0].label == "<p:>" and spoken(result["MAU"]).labels == phones.labels[1:]
    assert set(result["ORT"].edges) <= set(result["MAU"].edges)
    errors = alignment_errors(utterance.annotation["phones"], result["MAU"], result.duration)
    assert np.median(np.abs(errors)) < 0.012


def test_a_kaldi_folder_gives_segments_and_their_text():
    write_bursts(Path("in/talk.wav"), [(0.2, 0.5), (1.4, 1.6)], 2)
    Path("in/wav.scp").write_text("talk in/talk.wav\n")
    Path("in/segments").write_text("one talk 0 1\ntwo talk 1 2\n")
    Path("in/text").write_text("one hello\ntwo there\n")
    assert infer("transcripts=in", "format=json") == 0
    [word] = io.read_labels("out/two.json")["words"]
    assert (word.label, word.start) == ("there", pytest.approx(0.4, abs=0.011))


def test_workers_and_shards_write_what_one_process_does():
    make_corpus(12, transcripts=True)
    assert infer("transcripts=in", "workers=1", "out=alone") == 0
    assert infer("transcripts=in", "workers=3") == 0
    assert infer("transcripts=in", "shards=3", "shard=1", "out=shards") == 0
    assert 0 < len(tree("shards", "*.TextGrid")) < 12
    assert infer("transcripts=in", "shards=3", "shard=range(3)", "out=shards", "-m") == 0
    assert tree("alone") == tree("out")
    assert all(tree("alone", pattern) == tree("shards", pattern) for pattern in ("*.TextGrid", "*.csv"))


def test_spawned_workers_as_a_gpu_has_write_the_same(monkeypatch):
    make_corpus(4, transcripts=True)
    assert infer("transcripts=in", "workers=1", "out=alone") == 0
    monkeypatch.setattr("segnet.inference.sharing.workers.CAN_FORK", False)
    assert infer("transcripts=in", "workers=2") == 0
    assert tree("alone") == tree("out")


def test_each_setting_of_a_sweep_has_its_own_folder():
    make_corpus(1)
    assert infer("-m", "method.threshold=0.1,0.9") == 0
    assert [len(io.read_labels(f"out/method.threshold={t}/0/0.TextGrid")["speech"]) for t in (0.1, 0.9)] == [1, 0]


def test_shards_go_through_submitit():
    pytest.importorskip("submitit", reason="needs the slurm extra")
    make_corpus(6)
    assert infer("-m", "shards=2", "shard=0,1", "hydra/launcher=submitit_local") == 0
    assert len(tree("out", "*.TextGrid")) == 6
    assert sorted(path.name for path in Path().iterdir()) == ["in", "out"]


@needs_fork
def test_a_worker_that_dies_ends_the_run_with_advice(monkeypatch, capsys):
    make_corpus(4)
    monkeypatch.setattr(Loudness, "decode", lambda *_: os._exit(9))
    assert infer("workers=2") == 1
    assert "a worker was killed" in capsys.readouterr().err


@needs_fork
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_workers_end_with_the_command(how, monkeypatch):
    def hang(*_):
        os.write(writer, b"!")
        time.sleep(600)

    def run():
        torch.set_num_threads(1)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os._exit(infer("workers=2"))

    make_corpus(4)
    monkeypatch.setattr(Loudness, "decode", hang)
    reader, writer = os.pipe()
    process = multiprocessing.get_context("fork").Process(target=run)
    process.start()
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        assert pipe.read(2) == b"!!"
        os.kill(process.pid, how)
        assert select.select([pipe], [], [], 60)[0] and pipe.read() == b""  # the end comes once no process holds it
    process.join()
    assert process.exitcode == (130 if how == signal.SIGINT else -how)


@needs_fork
def test_a_run_killed_twenty_times_ends_with_the_same_files():
    def run(workers):
        os.setsid()
        torch.set_num_threads(1)
        infer("transcripts=in", f"workers={workers}", "batch_seconds=1")

    def done():
        return len(list(Path("out").glob("[012]/*.TextGrid")))

    make_corpus(300, transcripts=True)
    assert infer("transcripts=in", "out=alone") == 0
    expected, chance, cut_short = tree("alone"), random.Random(0), 0
    for _ in range(20):
        before = done()
        process = multiprocessing.get_context("fork").Process(target=run, args=[chance.choice([1, 2])])
        process.start()
        while done() == before and process.is_alive():
            time.sleep(0.001)
        time.sleep(chance.uniform(0, 0.003))
        if process.is_alive():
            os.killpg(process.pid, signal.SIGKILL)
        process.join()
        cut_short += done() < 300
        assert tree("out", "*.TextGrid").items() <= expected.items()
    assert cut_short >= 10
    assert infer("transcripts=in") == 0
    assert tree("out") == expected
