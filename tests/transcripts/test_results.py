"""From a recording and its timed transcript to the files that the user gets."""

import csv
import re
import shutil
import subprocess
from itertools import groupby
from xml.etree import ElementTree

import numpy as np
import pympi
import pytest
import soundfile

import segnet
from segnet import Annotation, Interval, corpora, io
from segnet.errors import SegnetError
from segnet.inference.reviewing import review
from tests.transcripts.samples import by_speaker, elan, srt, textgrid

RATE = 16_000
OURS = [f"{who} - {tier}" for who in ("Ann", "Ben") for tier in ("words", "syllables", "phones", "text", "utterances")]
pytestmark = pytest.mark.filterwarnings("ignore::segnet.errors.SegnetWarning")


def dialogue(gap):
    """Return a track for each of two voices, their turns, and their words."""
    tracks, turns, words, time = np.zeros((2, 20 * RATE)), [], {"Ann": [], "Ben": []}, 0.5
    for number, name in enumerate(["slt/demo_03", "rms/demo_02", "slt/demo_07", "rms/demo_06"]):
        path, who = corpora.DEMO_ROOT / name, ("Ann", "Ben")[number % 2]
        samples, truth = io.read_audio(f"{path}.flac", RATE), io.read_labels(f"{path}.TextGrid")["words"]
        tracks[number % 2, round(time * RATE) :][: len(samples)] += samples
        words[who] += [(word.label, word.start + time) for word in truth]
        text = path.with_suffix(".txt").read_text().strip()
        turns.append((round(time + truth[0].start, 2), round(time + truth[-1].end, 2), who, text))
        time += len(samples) / RATE + gap
    return tracks[:, : round((time + 2) * RATE)], turns, words


def with_crosstalk(tracks):
    """Ann is on the second channel, which has less gain. Each microphone hears the other speaker 14 dB down."""
    ann, ben = tracks
    mixed = np.stack([ben + 0.2 * np.roll(ann, 50), 0.1 * (ann + 0.2 * np.roll(ben, 50))], axis=1)
    return mixed + np.random.default_rng(0).normal(0, 1e-4, mixed.shape)


TRACKS, TURNS, WORDS = dialogue(gap=0.3)
END = TRACKS.shape[1] / RATE


@pytest.fixture(scope="module")
def segmenter():
    return segnet.load(device="cpu")


@pytest.fixture
def infer(tmp_path, segmenter):
    soundfile.write(tmp_path / "talk.wav", TRACKS.sum(axis=0), RATE)

    def infer(name, text, out="out", **keys):
        if text is not None:
            (tmp_path / name).write_text(text, "utf-8")
        result = segnet.infer(tmp_path, tmp_path / out, transcripts=tmp_path, method=segmenter, workers=1, **keys)
        return result.files["talk"]

    return infer


def assert_words_are_right(annotation, words=WORDS):
    for who, truth in words.items():
        found = annotation[f"{who} - words"]
        assert found.labels == [label for label, _ in truth]
        assert np.mean([abs(word.start - start) < 0.1 for word, (_, start) in zip(found, truth, strict=True)]) >= 0.9


@pytest.mark.skipif(not shutil.which("praat"), reason="needs praat")
def test_a_textgrid_comes_back_untouched_with_more_in_it(infer, tmp_path):
    notes = [(0.25, 0.5, ""), (0.5, 1, ' cafe\u0301 "x" ')]
    path = infer("talk.TextGrid", textgrid(by_speaker(TURNS) | {"notes": notes}, END), mark_doubts=True)
    assert list(io.read_labels(path)) == ["Ann", "Ben", "notes", *OURS, "to check"]
    assert_words_are_right(io.read_labels(path))
    assert '" cafe\u0301 ""x"" "' in path.read_text("utf-8")
    script = f'Read from file: "{path}"\nt = Get number of tiers\nn = Get number of intervals: 3\nwriteInfo: t, " ", n'
    (tmp_path / "open.praat").write_text(script)
    command = ["praat", "--run", "--no-pref-files", tmp_path / "open.praat"]
    assert subprocess.run(command, capture_output=True, check=True).stdout.split() == [b"14", b"4"]


def test_an_elan_file_comes_back_untouched_with_more_in_it(infer, tmp_path):
    path = infer("talk.eaf", elan(TURNS, origin=250), format="elan")
    before, after = pympi.Eaf(str(tmp_path / "talk.eaf")), pympi.Eaf(str(path))
    assert list(after.tiers) == [*before.tiers, *OURS]
    assert all(after.tiers[name] == tier for name, tier in before.tiers.items())
    assert before.timeslots.items() <= after.timeslots.items()
    assert after.media_descriptors[0]["RELATIVE_MEDIA_URL"] == "../talk.wav"
    assert after.get_annotation_data_for_tier("Ann - words")[0][0] == pytest.approx(1000 * TURNS[0][0] - 250, abs=100)
    assert_words_are_right(io.read_labels(path))
    names = [item.get("ANNOTATION_ID") for item in ElementTree.parse(path).iterfind(".//*[@ANNOTATION_ID]")]
    assert len(set(names)) == len(names)


@pytest.mark.parametrize("format", ["textgrid", "elan"])
def test_in_place_needs_consent_and_a_rerun_replaces_only_our_tiers(infer, tmp_path, format):
    name, text = ("talk.eaf", elan(TURNS)) if format == "elan" else ("talk.TextGrid", textgrid(by_speaker(TURNS), END))
    (tmp_path / "talk.srt").write_text(srt([(1, 2, "", "another transcript")]))
    with pytest.raises(SegnetError):
        infer(name, text, out=".", format=format)
    assert (tmp_path / name).read_text("utf-8") == text
    first = io.read_labels(infer(name, None, out=".", format=format, overwrite=True))
    assert io.read_labels(infer(name, None, out=".", format=format, overwrite=True)) == first
    assert list(first)[-len(OURS) :] == OURS


def test_our_result_beside_the_subtitles_is_not_taken_for_the_transcript(infer, tmp_path):
    path = infer("talk.srt", srt(TURNS), out=".")
    assert io.find_transcripts(tmp_path, ["talk"]) == {"talk": tmp_path / "talk.srt"} and path.suffix == ".TextGrid"


@pytest.mark.parametrize("format", ["textgrid", "json"])
def test_the_users_tier_keeps_a_name_that_is_also_ours(infer, format):
    labels = io.read_labels(
        infer("talk.TextGrid", textgrid({"text": [(a, b, t) for a, b, _, t in TURNS]}, END), format=format)
    )
    assert list(labels) == ["text", "words", "syllables", "phones", "text 2", "utterances"]
    assert labels["text"].labels == labels["utterances"].labels == [turn[3] for turn in TURNS]


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
@pytest.mark.parametrize("format", ["srt", "vtt"])
def test_late_subtitles_get_the_right_times_and_keep_their_markup(infer, format):
    late = [(a + 0.4, b + 0.4, who, f"<i>{text}</i>") for a, b, who, text in TURNS]
    path = infer("talk.srt", srt([*late, (END - 1, END, "", "[music]")]), format=format)
    command = ["ffmpeg", "-v", "error", "-i", path, "-f", "srt", "-"]
    shown = subprocess.run(command, capture_output=True, check=True, text=True).stdout
    cues = re.findall(r"00:00:(\S+) --> 00:00:(\S+)\n(.*?)\n\n", shown, re.DOTALL)
    assert [text.replace("\n", " ") for *_, text in cues] == [*(turn[3] for turn in late), "[music]"]
    times = [[float(time.replace(",", ".")) for time in cue[:2]] for cue in cues[:-1]]
    np.testing.assert_allclose(times, [turn[:2] for turn in TURNS], atol=0.12)


def test_speakers_without_times_share_one_set_and_are_named_on_a_tier(segmenter):
    found = segmenter(TRACKS.sum(axis=0), RATE, transcript="\n".join(f"{who}: {text}" for *_, who, text in TURNS))
    assert found["speakers"].labels == [turn[2] for turn in TURNS]
    assert found["speakers"].edges == found["utterances"].edges


def test_rttm_names_the_speakers(infer):
    path = infer("talk.srt", srt(TURNS, "{who}: {}"), format="rttm")
    speakers = (line.split()[7] for line in path.read_text().splitlines())
    assert [who for who, _ in groupby(speakers)] == [turn[2] for turn in TURNS]


def test_each_speaker_is_aligned_on_her_own_channel(segmenter, tmp_path):
    tracks, turns, words = dialogue(gap=-1.2)
    (path := tmp_path / "talk.TextGrid").write_text(textgrid(by_speaker(turns), END))
    found = segmenter(with_crosstalk(tracks), RATE, transcript=path)
    assert_words_are_right(found, words)
    assert list(found) == OURS and found.doubt is None
    assert found == segmenter(with_crosstalk(tracks), RATE, transcript=path, speaker_channels="Ann:1,Ben:0")
    assert found != segmenter(with_crosstalk(tracks), RATE, transcript=path, speaker_channels={"Ann": 0, "Ben": 1})
    with pytest.raises(SegnetError, match="did you mean 'Ann'"):
        segmenter(with_crosstalk(tracks), RATE, transcript=path, speaker_channels="Anne:1")


@pytest.mark.parametrize("gap", [0.3, -1.2])
def test_crosstalk_is_not_speech(segmenter, gap):
    tracks, turns, _ = dialogue(gap)
    found = segmenter(with_crosstalk(tracks), RATE, channel="each")
    times = np.arange(0, END, 0.01)
    for number, who in enumerate(["Ben", "Ann"]):
        truth = sum((a <= times) & (times < b) for a, b, _ in by_speaker(turns)[who]) > 0
        for tier in ("speech", "phones"):
            labelled = sum((i.start <= times) & (times < i.end) for i in found[f"channel {number} - {tier}"]) > 0
            assert (labelled & truth).sum() > 0.9 * (labelled | truth).sum()


def test_channels_with_the_same_sound_both_keep_it(segmenter):
    mono = TRACKS.sum(axis=0)
    found = segmenter(np.stack([mono, 0.8 * mono]), RATE, channel="each")
    assert len(found["channel 0 - speech"]) == len(found["channel 1 - speech"]) >= len(TURNS)


def test_a_long_recording_is_cut_by_its_lines_for_training(tmp_path):
    soundfile.write(tmp_path / "talk.wav", with_crosstalk(TRACKS), RATE)
    (tmp_path / "talk.srt").write_text(srt([(a + 0.4, b + 0.4, *rest) for a, b, *rest in TURNS], "{who}: {}"))
    clips = sorted(corpora.transcribed(tmp_path).utterances, key=lambda each: each.recording.start)
    for clip, (start, end, who, text) in zip(clips, TURNS, strict=True):
        assert start - 1 < clip.recording.start <= start and end <= clip.recording.end < end + 1.3
        assert clip.recording.channel == (who == "Ann") and clip.speaker.endswith(who)
        assert [line.text for line in clip.transcript.lines] == [text]


def test_turns_that_overlap_on_one_channel_do_not_train(tmp_path):
    soundfile.write(tmp_path / "talk.wav", TRACKS.sum(axis=0), RATE)
    tiers = {"Ann": [(1, 3, "one two"), (7, 8, "alone now")], "Ben": [(2, 4, "three four")]}
    (tmp_path / "talk.TextGrid").write_text(textgrid(tiers, END))
    assert [each.transcript.lines[0].text for each in corpora.transcribed(tmp_path).utterances] == ["alone now"]


def test_the_lists_and_the_tier_point_to_the_worst_places(tmp_path):
    places = (Interval(1, 1.5, "weak", 0.4), Interval(4, 9, "wrong"), Interval(8, 10, "weak", 0.4))
    annotation = Annotation((), 12, 0.3, "it is wrong", unsaid_words=("a", "title"), to_check=places)
    review.save_note(tmp_path, "talk", "", annotation)
    review.write_lists(tmp_path, ["talk"], io.Outputs(), of_words=True)
    (row,) = csv.DictReader((tmp_path / "to_check.csv").read_text().splitlines())
    assert row["places"] == "4.00-9.00 s: wrong; 8.00-10.00 s: weak; 1.00-1.50 s: weak"
    assert (tmp_path / "unsaid_words.csv").read_text() == "file,count,words\ntalk,2,a title\n"
    marks = review.with_doubts(annotation)["to check"]
    assert [(mark.start, mark.end, mark.label) for mark in marks] == [(1, 1.5, "weak"), (4, 10, "wrong; weak")]
