"""The user's lines, speakers and tiers reach the result, and the result reaches the next tool."""

import gzip
import json
import re
from itertools import pairwise

import numpy as np
import pytest
import soundfile

import segnet
from segnet import Annotation, FilesFailedError, Interval, SegnetWarning, Tier, io
from segnet.annotation.following import Moves
from tests.talk import RATE, subtitles, talk

OURS = ["words", "syllables", "phones", "text", "utterances"]


def align(folder, transcript, out="out", **keys):
    [path] = segnet.infer(folder / "talk.wav", folder / out, transcripts=folder / transcript, **keys).files.values()
    return path


def two_speakers(folder, suffix=".TextGrid", shrink=0.0):
    spans = talk(folder / "talk.wav")
    lines = [Interval(start + shrink, end - shrink, text) for start, end, text in spans]
    labels = Annotation((Tier("Anna", lines[::2]), Tier("Ben", lines[1::2])), spans[-1][1] + 0.5)
    io.write_labels(labels, folder / f"talk{suffix}")
    return labels


def test_sentences_that_are_said_twice_keep_their_cues_and_speakers(tmp_path):
    spans = talk(tmp_path / "talk.wav", [0, 1, 2] * 2, pause=1.0)
    cues = [
        (start, end, f"<i>ANNA: {text} [cough]</i>" if n == 0 else text) for n, (start, end, text) in enumerate(spans)
    ]
    cues += [(spans[2][1] + 0.1, spans[3][0] - 0.1, "[music]"), (spans[4][0] + 0.5, spans[4][1] - 0.5, "[music]")]
    (tmp_path / "talk.vtt").write_text(subtitles(sorted(cues)))
    written = align(tmp_path, "talk.vtt", format="srt", line_length=80).read_text()
    assert written.count("-->") == 8 and written.count("[music]") == 2
    divided = align(tmp_path, "talk.vtt", "short", format="srt", line_length=14).read_text()
    assert "<i>ANNA:" in divided and "[cough]</i>" in divided and divided.count("<i>") == divided.count("</i>") > 1

    names = ["ANNA", "BEN", "ANNA", "BEN", "ANNA", "BEN"]
    lines = [f"{name}: {text}" for name, (*_, text) in zip(names, spans, strict=True)]
    (tmp_path / "talk.txt").write_text("\n".join([*lines[:3], "CARL: [music]", *lines[3:]]))
    assert io.read_labels(align(tmp_path, "talk.txt", "turns"))["speakers"].labels == names


def test_a_named_and_an_unnamed_speaker_on_two_channels_both_keep_their_words(tmp_path):
    first, second = talk(tmp_path / "talk.wav", range(2))
    samples = io.read_audio(tmp_path / "talk.wav", RATE)
    is_first = np.arange(len(samples)) < second[0] * RATE
    soundfile.write(tmp_path / "talk.wav", np.c_[samples * is_first, samples * ~is_first], RATE)
    (tmp_path / "talk.vtt").write_text(subtitles([(*first[:2], f"<v Ann>{first[2]}"), second]))
    labels = io.read_labels(align(tmp_path, "talk.vtt"))
    assert (labels["Ann - utterances"].labels, labels["utterances"].labels) == ([first[2]], [second[2]])


def test_one_of_many_speakers_is_found_near_their_line(tmp_path):
    spans = talk(tmp_path / "talk.wav", [0, 1, 2, 3], pause=25)
    (tmp_path / "talk.vtt").write_text(subtitles((a, b, f"<v S{n}>{text}") for n, (a, b, text) in enumerate(spans)))
    result = segnet.load()(tmp_path / "talk.wav", transcript=tmp_path / "talk.vtt")
    assert result.doubt is None
    for number, (start, end, text) in enumerate(spans):
        [line] = result[f"S{number} - utterances"]
        assert line.label == text and start <= line.start < line.end <= end


def test_no_tier_of_the_user_or_of_another_speaker_is_deleted(tmp_path):
    theirs = two_speakers(tmp_path)
    first = io.read_labels(align(tmp_path, "talk.TextGrid"))
    again = io.read_labels(align(tmp_path, "out/talk.TextGrid", "again", transcript_tier="Anna"))
    assert list(again) == list(first) and all(again[f"Ben - {name}"] == first[f"Ben - {name}"] for name in OURS)

    by_hand = [Tier(name, [Interval(0, 1, "mine")]) for name in OURS]
    io.write_labels(Annotation((theirs["Anna"], *by_hand), theirs.duration), tmp_path / "talk.TextGrid")
    with pytest.warns(SegnetWarning):
        result = io.read_labels(align(tmp_path, "talk.TextGrid", "hand", transcript_tier="Anna"))
    assert list(result.tiers[1:6]) == by_hand and len(result["words 2"]) > 5


def test_a_result_in_place_never_deletes_its_transcript(tmp_path):
    theirs = two_speakers(tmp_path)
    result = io.read_labels(align(tmp_path, "talk.TextGrid", ".", tier="words", overwrite=True))
    assert list(result) == ["Anna", "Ben", "Anna - words", "Ben - words"] and result["Anna"] == theirs["Anna"]
    (tmp_path / "talk.json").write_text(json.dumps([{"start": 0, "end": 2, "text": "so it is"}]))
    with pytest.raises(FilesFailedError):
        align(tmp_path, "talk.json", ".", format="json", overwrite=True)
    assert "so it is" in (tmp_path / "talk.json").read_text()


def test_refining_keeps_a_sentence_on_its_own_take(tmp_path):
    spans = talk(tmp_path / "talk.wav", [0, 0], pause=1.0)
    segmenter = segnet.load()
    both = segmenter(tmp_path / "talk.wav", transcript=f"{spans[0][2]} {spans[1][2]}")["phones"]
    for start, end, _ in spans:
        take = Tier("phones", (phone for phone in both if start <= phone.start < end))
        assert segmenter(tmp_path / "talk.wav", alignment=take)["phones"].edges == pytest.approx(take.edges, abs=0.1)


def test_an_interval_whose_edges_are_not_those_of_phones_follows_them():
    moves = Moves([Interval(1, 2, "a"), Interval(2, 3, "b")], [Interval(1.1, 2.2, "a"), Interval(2.2, 3, "b")], 5)
    speech = Tier("speech", [Interval(0.5, 2, "x"), Interval(2.5, 3.5, "y")])
    assert moves.follow(speech).edges == [0.5, 2.2, 2.5, 3.5]


def test_aligned_textgrid_reads_the_four_speakers_of_a_meeting(data, tmp_path):
    reader = pytest.importorskip("aligned_textgrid")
    [audio], [text] = ((data / "spontaneous").glob(pattern) for pattern in ("meeting.flac", "meeting.TextGrid"))
    [path] = segnet.infer(audio, tmp_path, transcripts=text, tier=["words", "phones"], stress=True).files.values()
    grid = reader.AlignedTextGrid(textgrid_path=str(path), entry_classes=[reader.Word, reader.Phone])
    assert len(grid) == 4
    for group in grid:
        words = [word for word in group.Word if word.label]
        assert words and all(re.fullmatch(r"[A-Z]+\d?|spn", phone.label) for word in words for phone in word)


def test_elan_tiers_depend_on_the_users_and_have_their_slots_in_order(tmp_path):
    pympi = pytest.importorskip("pympi")
    theirs = two_speakers(tmp_path, ".eaf", shrink=0.35)
    (tmp_path / "profile.tsv").write_text("inherit\tletters\nth\tθ\n")
    keys = {"format": "elan", "dependent_tiers": True, "graphemes": True, "spelling": tmp_path / "profile.tsv"}
    path = align(tmp_path, "talk.eaf", **keys)
    document, labels = pympi.Elan.Eaf(str(path)), io.read_labels(path)
    assert document.tiers["Ben - words"][2]["PARENT_REF"] == "Ben" == document.tiers["Ben - words"][2]["PARTICIPANT"]
    assert document.tiers["Ben - phones"][2]["PARENT_REF"] == "Ben - words"
    assert document.linguistic_types["aligned"]["CONSTRAINTS"] == "Included_In" in document.constraints
    times = list(document.timeslots.values())
    assert times == sorted(times)
    for word in labels["Ben - words"]:
        assert any(line.start - 0.001 <= word.start < word.end <= line.end + 0.001 for line in theirs["Ben"])
    assert "".join(labels["Ben - graphemes"].labels) == "".join(labels["Ben - words"].labels)
    assert "th" in labels["Ben - graphemes"].labels + labels["Anna - graphemes"].labels


def test_the_table_has_what_is_around_each_phone(tmp_path):
    def tiers(speaker, start, words):
        phones = [label for _, labels in words for label in labels]
        ends = start + 0.1 * np.cumsum([len(labels) for _, labels in words])
        spans = [
            Interval(round(end - 0.1 * len(own), 3), round(end, 3), word)
            for (word, own), end in zip(words, ends, strict=True)
        ]
        timed = [
            Interval(round(start + n / 10, 3), round(start + n / 10 + 0.1, 3), each) for n, each in enumerate(phones)
        ]
        return Tier.of("words", spans, speaker), Tier.of("phones", timed, speaker)

    ann = tiers("Ann", 0, [("a", ["AH0"]), ("city", ["S", "IH1", "T", "IY0"])])
    checked = Tier("checked", [Interval(0, 0.3, "x")])
    io.write_labels(Annotation((*ann, *tiers("Ben", 0.4, [("oh", ["OW1"])]), checked), 1), tmp_path / "a.TextGrid")
    rows = segnet.table(tmp_path, tmp_path / "vowels.csv", label="vowels").rows
    found = [
        (r.speaker, r.label, r.word, r.syllable, r.stress, r.position, r.previous, r.next, r.overlap, r.checked)
        for r in rows
    ]
    assert found == [
        ("Ann", "AH0", "a", "AH0", 0, "only", None, "S", False, True),
        ("Ann", "IH1", "city", "S.IH1", 1, "medial", "S", "T", False, True),
        ("Ann", "IY0", "city", "T.IY0", 0, "final", "T", None, True, False),
        ("Ben", "OW1", "oh", "OW1", 1, "only", None, None, True, False),
    ]
    assert len(segnet.table(tmp_path, tmp_path / "vowels.csv", label=["S", "stops"]).rows) == 2


def test_a_corpus_of_sentences_has_only_what_was_said(tmp_path):
    spans = talk(tmp_path / "talk.wav", range(5))
    texts = [text for *_, text in spans]
    words = texts[3].split()
    wrong = " ".join([*words[:2], "extraordinarily", *words[2:]])
    running = " ".join(["Chapter seventeen.", *texts[:3], wrong, texts[4]])
    (tmp_path / "talk.txt").write_text(re.sub(r"((?:\S+ ){4}\S+) ", "\\1\n", running))
    with pytest.warns(SegnetWarning):
        align(tmp_path, "talk.txt")
    assert all(row.confidence and row.end_margin for row in segnet.table(tmp_path / "out").rows)
    keys = {"labels": tmp_path / "out", "tier": "sentences", "min_duration": 1, "max_duration": 5, "workers": 2}
    with pytest.warns(SegnetWarning, match="left out 1 sentence"):
        result = segnet.cut(tmp_path / "talk.wav", tmp_path / "clips", manifest=["ljspeech", "nemo", "lhotse"], **keys)
    assert [clip.label for clip in result.clips] == [*texts[:3], texts[4]]
    assert "extraordinarily" in result.left_out[0][-1]
    assert all(before.end <= after.start for before, after in pairwise(result.clips))

    folder, clip = tmp_path / "clips", result.clips[0]
    said = " ".join(io.read_labels(clip.file.with_suffix(".TextGrid"))["words"].labels)
    assert (folder / "metadata.csv").read_text().splitlines()[0] == f"{clip.file.stem}|{texts[0]}|{said}"
    frames = json.loads((folder / "durations.jsonl").read_text().splitlines()[0])["durations"]
    assert sum(frames) == -(-soundfile.info(clip.file).frames // 256)
    assert (
        json.loads((folder / "manifest.json").read_text().splitlines()[0])["duration"]
        == soundfile.info(clip.file).duration
    )
    assert len(gzip.decompress((folder / "supervisions.jsonl.gz").read_bytes()).splitlines()) == 4


def test_words_from_audio_alone_can_be_corrected_and_are_not_recognised_twice(tmp_path, monkeypatch):
    pytest.importorskip("transformers")
    _, second = talk(tmp_path / "talk.wav", range(2), pause=2.5)
    samples = io.read_audio(tmp_path / "talk.wav", RATE)
    is_first = np.arange(len(samples)) < second[0] * RATE
    soundfile.write(tmp_path / "talk.wav", np.c_[samples * is_first, samples * ~is_first], RATE)
    soundfile.write(tmp_path / "tone.wav", 0.1 * np.sin(np.arange(3 * RATE) / 5), RATE)
    keys = {"asr": "openai/whisper-base", "channel": "each", "workers": 1}
    files = segnet.infer(tmp_path, tmp_path / "out", **keys).files
    labels = io.read_labels(files["talk"])
    true = {word.text for word in io.TranscriptReader().parse(second[2]).words}
    assert len(true & set(labels["channel 1 - words"].labels)) >= 0.7 * len(true)
    assert labels["channel 0 - words"][-1].end < second[0]
    assert not any(io.read_labels(files["tone"]).of_kind("words"))

    monkeypatch.setattr("segnet.inference.recognition.transcriber.Whisper", None)
    transcript = tmp_path / "out/transcripts/talk.vtt"
    transcript.write_text(transcript.read_text().replace(labels["channel 0 - text"][1].label, "Zebra", 1))
    again = segnet.infer(tmp_path, tmp_path / "out", **keys)
    assert again.skipped == ("tone",)
    assert "zebra" in (*io.read_labels(files["talk"])["channel 0 - words"].labels, *again.unsaid_words.get("talk", ()))
