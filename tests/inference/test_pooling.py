"""`speaker=` adapts over a speaker's files. Without it, a result does not depend on its company."""

import shutil

import numpy as np
import pytest

import segnet
from segnet import Interval, SegnetError, io
from segnet.align.pool import Pool
from segnet.align.settings import Settings
from tests.talk import FILES


@pytest.fixture
def corpus(tmp_path, monkeypatch):
    monkeypatch.setattr("segnet.align.adaptation.SETTINGS", Settings(least_adaptation=2.0))
    for name, files in (("ann", FILES[:4]), ("ben", FILES[4:5])):
        (tmp_path / "in" / name).mkdir(parents=True)
        for number, path in enumerate(files):
            for suffix in (".flac", ".txt"):
                shutil.copy(path.with_suffix(suffix), tmp_path / "in" / name / f"{name}{number}{suffix}")
    return tmp_path / "in"


def edges(corpus, out, **keys):
    result = segnet.infer(corpus, corpus.parent / out, transcripts=corpus, workers=1, **keys)
    return {key: np.array(io.read_labels(path)["words"].edges) for key, path in result.files.items()}


def are_same(one, other):
    return one.shape == other.shape and np.allclose(one, other, atol=1e-4)


def test_only_a_speaker_with_several_files_is_adapted_and_shards_agree(corpus):
    alone, pooled = edges(corpus, "alone"), edges(corpus, "pooled", speaker="folder")
    assert [key for key in alone if are_same(alone[key], pooled[key])] == ["ben/ben0"]
    shards = [edges(corpus, "shards", speaker=r"/([a-z]+)\d", shard=number, shards=3) for number in range(3)]
    assert max(map(len, shards)) < 4 and {key for shard in shards for key in shard} == pooled.keys()
    assert all(are_same(times, pooled[key]) for shard in shards for key, times in shard.items())


def test_a_changed_file_redoes_its_speaker_alone_and_a_bad_one_fails_alone(corpus):
    def redone():
        stages = set()
        keys = {"transcripts": corpus, "speaker": "folder", "workers": 1}
        before = {path: path.stat().st_mtime_ns for path in out.rglob("*.TextGrid")}
        segnet.infer(corpus, out, progress=lambda name, done, total: total and stages.add(name), **keys)
        changed = [path.stem for path in out.rglob("*.TextGrid") if before.get(path) != path.stat().st_mtime_ns]
        return sorted(changed), "Adapting" in stages

    out = corpus.parent / "out"
    assert len(redone()[0]) == 5
    assert redone() == ([], False)
    (corpus / "ann/ann3.flac").unlink()
    (corpus / "ann/ann3.txt").unlink()
    assert redone() == (["ann0", "ann1", "ann2"], True)
    (corpus / "ann/ann2.flac").write_bytes(b"not audio")
    with pytest.raises(SegnetError, match="ann2") as failure:
        redone()
    assert "ann1" not in str(failure.value)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"speaker": "("}, "not a regular expression"),
        ({"speaker": "ann"}, "'ben/ben0' does not match"),
        ({"speaker": "folder", "method": "hmm"}, "cannot adapt"),
    ],
)
def test_a_rule_that_cannot_be_followed_is_refused(corpus, keys, cause):
    with pytest.raises(SegnetError, match=cause):
        edges(corpus, "out", **keys)


def test_a_pool_counts_each_label_and_leaves_out_what_is_in_doubt():
    cepstra = np.array([[1.0, 2, 3, 4, 5, 6]])
    pool = Pool.heard(cepstra, 0.1, [Interval(0.1, 0.3, "a"), Interval(0.3, 0.5, "b")], [Interval(0.4, 0.5, "")])
    both = pool + Pool.heard(cepstra[:, :1], 0.1, [Interval(0, 0.1, "c")], [])
    assert both.counts == {"": 2, "a": 2, "b": 1, "c": 1}
    assert {label: sums.item() for label, sums in both.sums.items()} == {"": 7, "a": 5, "b": 4, "c": 1}
    assert both.products.item() == 1 + 4 + 9 + 16 + 36 + 1
