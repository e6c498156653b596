"""The plug-in's scripts, run by Praat. What needs an editor window is left to the procedures that it calls."""

import shutil
import subprocess

import pytest

import segnet
from segnet import Annotation, Interval, Tier, io
from tests.talk import talk

pytestmark = pytest.mark.skipif(not shutil.which("praat"), reason="needs Praat")
NAME = 'it\'s $(a) `b`; "c" é'


@pytest.fixture(scope="module")
def plugin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("praat") / "my prefs é"
    [installed] = segnet.praat(folder=folder).folders
    yield installed
    assert segnet.praat(folder=folder, remove=True).folders == (installed,) and not installed.exists()


def run(plugin, script, tmp_path):
    """The script lies in the plug-in's folder, as its own do."""
    quoted = str(tmp_path / NAME).replace('"', '""')
    (plugin / "test.praat").write_text(f'include common.praat\nname$ = "{quoted}"\n{script}', "utf-8")
    return subprocess.run(["praat", "--run", plugin / "test.praat"], capture_output=True, text=True, timeout=200)


def test_label_and_align_from_the_objects(plugin, tmp_path):
    spans = talk(tmp_path / f"{NAME}.wav", range(2))
    text = Tier(NAME, (Interval(*span) for span in spans))
    io.write_labels(Annotation((text,), spans[-1][1] + 0.5), tmp_path / f"{NAME}.TextGrid")
    script = """
        sound = Read from file: name$ + ".wav"
        runScript: "label.praat"
        minusObject: sound
        Save as text file: name$ + ".labelled"
        Read from file: name$ + ".TextGrid"
        plusObject: sound
        runScript: "align.praat", "", "", "", ""
        minusObject: sound
        Save as text file: name$ + ".aligned"
        plusObject: sound
        runScript: "align.praat", "nothing", "", "", ""
    """
    done = run(plugin, script, tmp_path)
    assert done.returncode and "has no tier 'nothing'" in done.stderr
    assert len(io.read_labels(tmp_path / f"{NAME}.labelled")["phones"]) > 20
    aligned = io.read_labels(tmp_path / f"{NAME}.aligned")
    assert aligned[NAME] == text and aligned["utterances"].labels == text.labels


def test_align_again_mark_and_find_the_next_place(plugin, tmp_path):
    spans = talk(tmp_path / f"{NAME}.wav", [*range(4)] * 4)
    (tmp_path / "text.txt").write_text("\n".join(text for *_, text in spans))
    [path] = segnet.infer(tmp_path / f"{NAME}.wav", tmp_path, transcripts=tmp_path / "text.txt").files.values()
    before, (start, end, _) = io.read_labels(path), spans[8]
    word = next(each for each in before["words"] if each.start > start + 0.5)
    script = f"""
        sound = Read from file: name$ + ".wav"
        grid = Read from file: name$ + ".TextGrid"
        gridFile$ = name$ + ".TextGrid"
        gridEnd = Get end time
        interval = Get interval at time: 1, {word.start + 0.01}
        Set interval text: 1, interval, "elephant"
        selectionStart = {start}
        selectionEnd = {end}
        windowStart = selectionStart - 8
        windowEnd = selectionEnd + 8
        @makeWorkFolder
        selectObject: sound
        Extract part: windowStart, windowEnd, "rectangular", 1, "no"
        @saveAudio
        @alignAgain
        @findPlace: selectionStart
        appendInfoLine: findPlace.start
        @markChecked: selectionStart, selectionEnd
        @findPlace: selectionStart
        appendInfoLine: findPlace.end = 0 or findPlace.start > selectionEnd
        Save as text file: name$ + ".after"
    """
    done = run(plugin, script, tmp_path)
    assert done.returncode == 0, done.stderr
    after = io.read_labels(tmp_path / f"{NAME}.after")
    [new] = (each for each in after["words"] if each.label == "elephant")
    assert after["phones"].crop(new.start, new.end).labels == ["EH", "L", "AH", "F", "AH", "N", "T"]
    assert after["phones"].crop(0, start) == before["phones"].crop(0, start)
    assert after["checked"].edges == pytest.approx([start, end])
    place, is_past = map(float, done.stdout.split())
    assert start <= place < end and is_past


def test_a_folder_that_is_not_ours_is_not_replaced(tmp_path):
    (tmp_path / "plugin_segnet").mkdir()
    with pytest.raises(segnet.SegnetError, match="did not make this folder"):
        segnet.praat(folder=tmp_path)
