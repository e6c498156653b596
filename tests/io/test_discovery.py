import gzip
import json
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from segnet.errors import SegnetError
from segnet.io import Recording, find_labels, find_recordings, find_transcripts, read_labels

HTK = "0 5000000 a\n5000000 9000000 b\n"
TURNS = "SPEAKER a 1 0 1 <NA> <NA> x\nSPEAKER b 1 2 1 <NA> <NA> x\n"


def make(root, *names, text=""):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return root / names[0]


def keys_of(source):
    recordings, problems = find_recordings(source)
    assert problems == []
    return [recording.key for recording in recordings]


def names_of(files, root):
    return {key: path.relative_to(root).as_posix() for key, path in files.items()}


def test_a_folder_gives_its_audio_and_no_stray_files(tmp_path):
    make(tmp_path, "x/a.wav", "y/a.WAV", "take.1.flac", "take.2.flac", "日本 [a=b], #1.mp3")
    make(tmp_path, "x/._a.wav", ".DS_Store", "__MACOSX/x/a.wav", ".cache/b.wav", "notes.txt", "folder.wav/Thumbs.db")
    assert keys_of(tmp_path) == ["take.1", "take.2", "x/a", "y/a", "日本 [a=b], #1"]
    assert keys_of(tmp_path / "take.1.flac") == ["take.1"]


def test_links_are_followed_but_not_in_a_circle(tmp_path):
    make(tmp_path, "elsewhere/a.wav", "corpus/b.wav")
    (tmp_path / "corpus/linked").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "corpus/c.wav").symlink_to(tmp_path / "elsewhere/a.wav")
    (tmp_path / "elsewhere/back").symlink_to(tmp_path / "corpus")
    assert keys_of(tmp_path / "corpus") == ["b", "c", "linked/a"]


def test_two_files_never_share_a_result(tmp_path):
    make(tmp_path, "a.wav", "a.flac", "b.wav")
    recordings, (problem,) = find_recordings(tmp_path)
    assert [recording.path.name for recording in recordings] == ["a.wav", "b.wav"]
    assert "a.flac: skipped, as it shares the name 'a' with a.wav" in str(problem)


@pytest.mark.parametrize("name", ["missing", "."])
def test_no_input_is_an_error(tmp_path, name):
    with pytest.raises(SegnetError, match=r"no such file|no audio found"):
        find_recordings(tmp_path / name)


@pytest.mark.parametrize("name", ["files.txt", "files"])
def test_a_list_takes_paths_as_people_write_them(tmp_path, name):
    make(tmp_path, "set/x/a.wav", "set/y/a b.wav", unicodedata.normalize("NFD", "set/é.wav"))
    lines = f'# my files\nset/x/a.wav\n\n"{tmp_path}/set/y/a b.wav"\nset\\x\\a.wav\nset/é.wav\nset/gone.wav\n'
    (tmp_path / name).write_text(lines, "utf-16", newline="\r\n")
    recordings, (problem,) = find_recordings(tmp_path / name)
    assert [recording.key for recording in recordings] == ["x/a", "y/a b", unicodedata.normalize("NFD", "é")]
    assert "line 7: 'set/gone.wav' does not exist" in str(problem)


def test_kaldi_segments_and_speakers(tmp_path):
    audio = make(tmp_path, "audio/my talk.wav")
    make(tmp_path, "data/train/wav.scp", text="talk audio/my talk.wav\n")
    assert find_recordings(tmp_path / "data/train") == ([Recording("talk", audio)], [])
    make(tmp_path, "data/train/utt2spk", text="u1 ann\nu2 bob\n")
    make(
        tmp_path, "data/train/segments", text="u1 talk 0.5 2\nu2\ttalk 2 -1\nu3 talk 3 2\nu4 other 0 1\n../u5 talk 0 1"
    )
    recordings, problems = find_recordings(tmp_path / "data/train/wav.scp")
    assert recordings == [Recording("u1", audio, 0.5, 2, None, "ann"), Recording("u2", audio, 2, None, None, "bob")]
    for problem, cause in zip(problems, ["correct its times", "not in wav.scp", "cannot name an output"], strict=True):
        assert cause in str(problem)


def test_a_command_in_a_manifest_is_refused_and_never_run(tmp_path):
    command = f"touch {tmp_path}/ran"
    make(tmp_path, "wav.scp", text=f"a {command} |\n")
    source = {"type": "command", "channels": [0], "source": command}
    make(tmp_path, "recordings.jsonl", text=json.dumps({"id": "a", "sources": [source]}))
    for name in ("wav.scp", "recordings.jsonl"):
        recordings, (problem,) = find_recordings(tmp_path / name)
        assert not recordings
        assert "'a': is a shell command, which segnet never runs" in str(problem)
    assert not (tmp_path / "ran").exists()


AUDIO = {"id": "talk", "sources": [{"type": "file", "channels": [0, 1], "source": "talk.wav"}], "duration": 9}
SUPERVISION = {"id": "u1", "recording_id": "talk", "start": 1, "duration": 2, "channel": 1, "speaker": "ann"}
CUT = {"id": "c1", "start": 3, "duration": 4, "channel": 0, "recording": AUDIO, "supervisions": [SUPERVISION]}


def test_lhotse_recordings_supervisions_and_cuts(tmp_path):
    audio, folder = make(tmp_path, "talk.wav"), tmp_path / "manifests"
    recordings = make(folder, "recordings_dev.jsonl.gz")
    recordings.write_bytes(gzip.compress(json.dumps(AUDIO).encode()))
    assert find_recordings(recordings) == ([Recording("talk", audio)], [])
    (folder / "supervisions_dev.jsonl.gz").write_bytes(gzip.compress(json.dumps(SUPERVISION).encode()))
    for source in (folder, *folder.iterdir()):
        assert find_recordings(source) == ([Recording("u1", audio, 1, 3, 1, "ann")], [])
    cuts = make(tmp_path, "cuts.json", text=json.dumps([CUT, CUT | {"id": "c2", "supervisions": []}], indent=2))
    assert find_recordings(cuts) == ([Recording("u1", audio, 4, 6, 1, "ann"), Recording("c2", audio, 3, 7, 0)], [])


@given(
    st.floats(0, 1), st.integers(0, 9), st.sampled_from(["", "\n", " ", '"', "null", "[]", "-1", "1e999", "\0", "|"])
)
def test_mangled_manifests_raise_only_our_error(tmp_path_factory, place, length, piece):
    root = tmp_path_factory.getbasetemp() / "manifests"
    make(root, "talk.wav")
    texts = {"wav.scp": "talk talk.wav\n", "segments": "u1 talk 0.5 2 0\n", "cuts.jsonl": json.dumps(CUT)}
    for mangled, text in texts.items():
        for name in texts:
            make(root, name, text=texts[name])
        start = int(place * len(text))
        make(root, mangled, text=text[:start] + piece + text[start + length :])
        try:
            recordings, problems = find_recordings(root / mangled if "cuts" in mangled else root)
            assert recordings or problems
        except SegnetError as error:
            assert str(root) in str(error)


def test_each_kind_has_its_best_label_file(tmp_path):
    make(tmp_path, "a.PHN", "a.wrd", "a.TextGrid", "b.rttm", "._c.TextGrid")
    make(tmp_path, "c.lab", text=HTK)
    make(tmp_path, "a.txt", "d.lab", "notes.csv", "metrics.json", text="0 48640 She had your suit.\n")
    assert names_of(find_labels(tmp_path, "phones"), tmp_path) == {"a": "a.PHN", "c": "c.lab"}
    assert find_labels(tmp_path, "words")["a"].name == "a.wrd"
    assert find_labels(tmp_path, "syllables")["a"].name == "a.TextGrid"
    assert find_labels(tmp_path, "speech")["b"].name == "b.rttm"
    make(tmp_path, "d.phones", "e.txt")
    assert names_of(find_transcripts(tmp_path), tmp_path) == {"a": "a.txt", "d": "d.phones", "e": "e.txt"}


@pytest.mark.parametrize(
    ("key", "name"),
    [
        ("s/wav/a", "s/lab/a.lab"),
        ("TRAIN/SA1", "train/sa1.lab"),
        (unicodedata.normalize("NFD", "é"), "é.lab"),
        ("a", "a.wav.lab"),
        ("a", "speaker/a.lab"),
        ("corpus/s/a", "s/a.lab"),
    ],
)
def test_labels_are_paired_across_spellings_of_a_path(tmp_path, key, name):
    path = make(tmp_path, name, text=HTK)
    assert find_labels(tmp_path, "phones", [key, "other"]) == {key: path}


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        (["x/a"], ["y/a.lab"]),
        (["x/a", "y/a"], ["a.lab"]),
        (["a"], ["x/a.lab", "y/a.lab"]),
        (["a", "b"], ["b.lab", "out/a.lab"]),
    ],
)
def test_labels_are_not_paired_on_a_guess(tmp_path, keys, names):
    make(tmp_path, *names, text=HTK)
    assert sorted(find_labels(tmp_path, "phones", keys)) == [name.removesuffix(".lab") for name in names]


def test_one_file_can_label_many_recordings(tmp_path):
    path = make(tmp_path, "all.rttm", text=TURNS)
    for source in (tmp_path, path):
        files = find_labels(source, "speech", ["audio/a", "audio/b"])
        edges = {key: read_labels(file)["speech"].edges for key, file in files.items()}
        assert edges == {"audio/a": [0, 1], "audio/b": [2, 3]}
