"""Alignments in lhotse manifests. The entries have the form that lhotse 1.33 writes."""

import json

import pytest

from segnet.annotation import Interval, Tier
from segnet.errors import SegnetWarning
from segnet.io.manifests import read_lhotse
from segnet.phonetics import choose_inventory, join_closures

pytestmark = pytest.mark.filterwarnings("error::segnet.errors.SegnetWarning")


def read(folder, recording, start, words):
    """Read a cut of 2 s at `start` in `recording`, whose supervision was timed in the recording `talk`."""
    (folder / "a.wav").touch()
    audio = {"id": recording, "sources": [{"type": "file", "channels": [0], "source": "a.wav"}]}
    supervision = {"id": "talk-7", "recording_id": "talk", "start": 0, "duration": 2, "text": "a b"}
    supervision["alignment"] = {"word": [[label, begin, end - begin, None] for label, begin, end in words]}
    cut = {"id": "talk-7", "start": start, "duration": 2, "recording": audio, "supervisions": [supervision]}
    (folder / "cuts.jsonl").write_text(json.dumps(cut))
    return read_lhotse(folder / "cuts.jsonl")


@pytest.mark.parametrize(
    ("recording", "start", "words", "edges"),
    [
        ("talk", 5, [("a", 5.5, 6), ("b", 6, 6.5)], [0.5, 1, 1.5]),
        ("talk", 5, [("a", 4, 6), ("b", 6, 9)], [0, 1, 2]),  # the alignments of the whole recording
        ("talk", 5, [("", 0, 0.5), ("a", 0.5, 1), ("b", 1, 2)], [0.5, 1, 2]),  # timed from the supervision
        ("talk-0", 0, [("a", 0.5, 1), ("b", 1, 1.5)], [0.5, 1, 1.5]),  # saved whole
        ("talk-7", 0, [("", 5, 5.5), ("a", 5.5, 6), ("b", 6, 7)], [0.5, 1, 2]),  # trimmed and saved
        ("talk-7", 0, [("a", 0.25, 1.25), ("b", 1.25, 2.25)], [0, 1, 2]),
        ("talk-7", 0, [("a", 0, 1), ("b", 1, 1.5)], [0, 1, 1.5]),
        ("talk", 0, [("a", 0.5, 1.25), ("b", 1, 1.5)], [0.5, 1, 1.5]),  # TIMIT's words can share a phone
    ],
)
def test_alignments_are_placed_in_their_segment(tmp_path, recording, start, words, edges):
    assert read(tmp_path, recording, start, words).annotations["talk-7"]["word"].edges == edges


@pytest.mark.parametrize(("recording", "first"), [("talk-7", 5.5), ("talk-7", 0.5), ("talk", 5.5)])
def test_alignments_whose_place_is_lost_give_way_to_the_text(tmp_path, recording, first):
    with pytest.warns(SegnetWarning, match=r"cuts\.jsonl: the alignments of 1 .*'talk-7'.*save_audios"):
        manifest = read(tmp_path, recording, 0, [("a", first, first + 1)])
    assert (len(manifest.recordings), manifest.texts, manifest.annotations) == (1, {"talk-7": "a b"}, {})


def test_the_closures_of_the_48_phones_join_their_stops():
    labels = ["vcl", "b", "ix", "cl", "k"]
    phones = Tier("phones", (Interval(at, at + 1, label) for at, label in enumerate(labels)))
    joined = join_closures(phones, choose_inventory("auto", labels))
    assert (joined.labels, joined.edges) == (["b", "ix", "k"], [0, 2, 3, 5])
