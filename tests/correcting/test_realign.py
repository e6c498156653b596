import shutil
from dataclasses import replace

import numpy as np
import pytest

import segnet
from segnet import Annotation, FilesFailedError, Interval, SegnetWarning, Tier, io
from tests.talk import subtitles, talk

OURS = ("words", "syllables", "phones", "text", "utterances")


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    spans = talk(folder / "audio/talk.wav")
    (folder / "audio/talk.txt").write_text("\n".join(text for *_, text in spans))
    for format in ("textgrid", "elan"):
        segnet.infer(folder / "audio", folder / format, transcripts=folder / "audio", format=format, workers=1)
    return folder


class Editor:
    """Edits a result as a person does in Praat or ELAN, and aligns it again."""

    def __init__(self, first, folder, format="textgrid"):
        self.audio, self.folder = first / "audio", shutil.copytree(first / format, folder / "aligned")
        self.path = self.folder / f"talk{io.label_suffix(format)}"
        self.labels = io.read_labels(self.path)

    def put(self, name, intervals):
        self.labels = self.labels.with_tier(Tier(name, intervals))

    def move(self, name, number, by):
        """Drag the end of an interval, with the start of the next if they touch."""
        old = self.labels[name][number].end
        new = round(old + by, 3)
        shifted = (
            replace(i, start=new if i.start == old else i.start, end=new if i.end == old else i.end)
            for i in self.labels[name]
        )
        self.put(name, shifted)
        return new

    def retype(self, name, number, label):
        self.put(
            name, (replace(each, label=label) if n == number else each for n, each in enumerate(self.labels[name]))
        )

    def realign(self, **keys):
        io.write_labels(self.labels, self.path)
        result = segnet.realign(self.audio, self.folder, **keys)
        self.labels = io.read_labels(result.files["talk"])
        return result

    def phones_of(self, number):
        word = self.labels["words"][number]
        return [each.label for each in self.labels["phones"] if word.start <= each.start < word.end]

    def assert_nested(self):
        for name in OURS:
            assert set(self.labels[name].edges) <= set(self.labels["phones"].edges), name
        assert self.labels["text"].edges == self.labels["words"].edges


@pytest.mark.parametrize("format", ["textgrid", "elan"])
def test_every_edit_is_kept_over_two_rounds(first, tmp_path, format):
    editor, random = Editor(first, tmp_path, format), np.random.default_rng(0)
    notes = [Interval(0.123, 4.5, "my own")]
    editor.put("notes", notes)
    count = len(editor.labels["words"])
    words = [editor.move("words", n, random.uniform(0.008, 0.02)) for n in range(0, count - 1, 3)]
    editor.retype("words", 1, "elephant")
    assert editor.realign().edits["talk"] >= len(words)
    inner = [n for n, each in enumerate(editor.labels["phones"]) if each.end not in editor.labels["words"].edges]
    phones = [editor.move("phones", n, -0.004) for n in inner[2::6] if editor.labels["phones"][n].duration > 0.02]
    editor.retype("words", 5, "zebra")
    editor.realign()
    assert len(words) + len(phones) >= 20
    assert set(words) <= set(editor.labels["words"].edges) and set(words + phones) <= set(editor.labels["phones"].edges)
    assert [editor.labels["words"][n].label for n in (1, 5)] == ["elephant", "zebra"]
    assert (
        editor.phones_of(1) == ["EH", "L", "AH", "F", "AH", "N", "T"]
        and "elephant" in editor.labels["utterances"][0].label
    )
    assert list(editor.labels["notes"]) == notes
    editor.assert_nested()
    assert len(list(editor.folder.glob("talk.*.bak"))) == 2


def test_words_may_be_added_and_deleted_and_a_phone_changed(first, tmp_path):
    editor = Editor(first, tmp_path)
    words = list(editor.labels["words"])
    longest = max(words[6:-6], key=lambda word: word.duration)
    middle = round((longest.start + longest.end) / 2, 3)
    halves = [replace(longest, end=middle), replace(longest, start=middle, label="now")]
    editor.put("words", [each for word in words[1:] for each in (halves if word is longest else [word])])
    last = len(editor.labels["phones"]) - 1
    editor.retype("phones", last, "ZH")
    editor.realign()
    assert editor.labels["words"].labels == [
        each.label for word in words[1:] for each in (halves if word is longest else [word])
    ]
    assert editor.phones_of(words.index(longest)) == ["N", "AW"] and middle in editor.labels["words"].edges
    assert editor.labels["phones"][-1].label == "ZH" and editor.labels["syllables"][-1].label.endswith("ZH")
    assert " now" in " ".join(editor.labels["utterances"].labels)
    editor.assert_nested()


@pytest.mark.parametrize("name", ["text", "utterances"])
def test_a_word_may_be_corrected_in_the_text(first, tmp_path, name):
    editor = Editor(first, tmp_path)
    label = " ".join(["Elephants,", *editor.labels[name][0].label.split()[1:]])
    editor.retype(name, 0, label)
    editor.realign()
    assert (editor.labels["words"][0].label, editor.labels[name][0].label) == ("elephants", label)
    editor.assert_nested()


def test_work_is_in_proportion_to_the_edits(first, tmp_path):
    editor = Editor(first, tmp_path)
    before = editor.labels
    assert editor.realign(out=tmp_path / "same").duration == 0 and editor.labels == before
    time = editor.move("syllables", 0, 0.012)
    assert 0 < editor.realign().duration < 3
    assert time in editor.labels["phones"].edges and editor.labels["phones"][20:] == before["phones"][20:]


def test_edits_that_contradict_each_other_are_named_and_nothing_is_lost(first, tmp_path):
    editor = Editor(first, tmp_path)
    number = [each.end for each in editor.labels["phones"]].index(editor.labels["words"][1].end)
    time, _ = editor.move("words", 1, 0.012), editor.move("phones", number, -0.01)
    with pytest.raises(FilesFailedError) as caught:
        editor.realign()
    assert f"{time:.3f} s in the tier 'words'" in caught.value.failures[0][1]
    assert io.read_labels(editor.path) == editor.labels


def test_with_no_record_only_what_is_checked_is_kept(first, tmp_path):
    editor = Editor(first, tmp_path)
    shutil.rmtree(editor.folder / ".segnet")
    true = editor.labels
    late = [
        Tier(name, (replace(i, start=i.start + 0.06, end=i.end + 0.06) for i in true[name]))
        for name in ("words", "phones")
    ]
    checked = Interval(0, late[0][3].end, "done")
    editor.labels = Annotation((*late, Tier("checked", [checked])), true.duration)
    with pytest.warns(SegnetWarning, match="only what the tier `checked` covers"):
        editor.realign()
    assert editor.labels["phones"].crop(0, checked.end) == late[1].crop(0, checked.end)
    assert (
        np.median(np.abs(np.subtract([i.end for i in editor.labels["phones"]], [i.end for i in true["phones"]])))
        < 0.005
    )


def test_infer_points_to_realign(first, tmp_path):
    editor = Editor(first, tmp_path)
    editor.move("words", 1, 0.015)
    for _ in ("before realign", "and after it"):
        io.write_labels(editor.labels, editor.path)
        with pytest.raises(FilesFailedError) as caught:
            segnet.infer(editor.audio, tmp_path / "again", transcripts=editor.folder)
        assert "segnet realign" in caught.value.failures[0][1]
        editor.realign()


def test_the_other_speaker_is_untouched_and_the_table_knows_what_was_placed(tmp_path):
    spans = talk(tmp_path / "audio/talk.wav")
    cues = [(start, end, f"<v {'AB'[n % 2]}>{text}") for n, (start, end, text) in enumerate(spans)]
    (tmp_path / "audio/talk.vtt").write_text(subtitles(cues))
    segnet.infer(tmp_path / "audio", tmp_path / "textgrid", transcripts=tmp_path / "audio", stress=True)
    editor = Editor(tmp_path, tmp_path)
    before = editor.labels
    for number in (1, 2):
        editor.move("A - words", number, 0.01)
    editor.retype("A - words", 0, "cat")
    editor.realign()
    assert all(editor.labels[f"B - {name}"] == before[f"B - {name}"] for name in OURS)
    assert editor.labels["A - phones"].labels[:3] == ["K", "AE1", "T"]
    assert [row.start for row in segnet.table(editor.folder, tier="words").rows if row.checked] == [
        editor.labels["A - words"][2].start
    ]


def test_train_and_evaluate_use_only_what_was_checked(first, tmp_path, caplog):
    editor = Editor(first, tmp_path)
    lines = editor.labels["utterances"]
    end = (lines[2].end + lines[3].start) / 2
    editor.put("checked", [Interval(0, end, "x")])
    editor.put("phones", (each for each in editor.labels["phones"] if each.end < end))
    io.write_labels(editor.labels, editor.path)
    assert segnet.evaluate(editor.folder, first / "textgrid", tier="phones").score == 1
    [utterance] = segnet.corpora.textgrid(editor.audio, labels=editor.folder).utterances
    assert utterance.annotation.duration == pytest.approx(end)

    corpus = {"name": "textgrid", "root": editor.audio, "labels": editor.folder}
    harmful = {"model.steps": 6, "model.batch_seconds": 4, "model.learning_rate": 0.04}
    with pytest.warns(SegnetWarning, match="no better than open"):
        run = segnet.train(weights="open", corpus=corpus, out=tmp_path / "run", workers=1, **harmful)
    assert run.metrics["against_start"]["before"]["phones aligned within 20 ms"] > 0.9
