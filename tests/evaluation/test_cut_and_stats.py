import csv

import numpy as np
import pytest
import soundfile

from segnet import io
from segnet.annotation import Annotation, Interval, Tier
from segnet.cli import main

RATE = 22_050
WORDS = Tier("words", [Interval(0.2, 0.6, "=SUM(A1)"), Interval(0.6, 0.7, "sp"), Interval(1.0, 1.8, "../ʃa")])


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def record(folder, subtype="PCM_16"):
    """Write two seconds of stereo noise with its words, and return the samples as they are stored."""
    io.write_labels(Annotation((WORDS,), 2.0), folder / "talk.TextGrid")
    soundfile.write(folder / "talk.wav", np.random.default_rng(0).uniform(-1, 1, (2 * RATE, 2)), RATE, subtype)
    return soundfile.read(folder / "talk.wav")[0]


@pytest.mark.parametrize(("subtype", "format"), [("PCM_16", "wav"), ("PCM_24", "flac"), ("FLOAT", "wav")])
def test_clips_are_exact_copies(tmp_path, subtype, format):
    samples, out = record(tmp_path, subtype), tmp_path / "clips"
    for _ in range(2):  # the second run must not take the clips for recordings
        assert main(["cut", f"input={tmp_path}", f"out={out}", "tier=words", f"format={format}"]) == 0
    rows = read_csv(out / "manifest.csv")
    assert [row["file"] for row in rows] == [f"talk/0001_SUM_A1.{format}", f"talk/0002_ʃa.{format}"]
    assert [row["label"] for row in rows] == ["'=SUM(A1)", "../ʃa"]
    clip, rate = soundfile.read(out / rows[1]["file"])
    assert rate == RATE
    np.testing.assert_array_equal(clip, samples[RATE : round(1.8 * RATE)])


def test_trimming_pads_within_the_file_and_spares_the_original(tmp_path, capsys):
    samples = record(tmp_path)
    keys = ["cut", f"input={tmp_path}", "trim=true", "padding=0.3", "min_duration=0.5"]
    assert main([*keys, f"out={tmp_path}", "overwrite=true"]) == 1
    assert "the recording itself" in capsys.readouterr().err
    assert main([*keys, f"out={tmp_path / 'trimmed'}"]) == 0
    np.testing.assert_array_equal(soundfile.read(tmp_path / "trimmed/talk.wav")[0], samples[round(0.7 * RATE) :])


def test_a_method_cuts_what_it_can_read(corpus, tmp_path, capsys):
    (corpus / "broken.wav").write_text("not audio")
    assert main(["cut", f"input={corpus}", f"out={tmp_path / 'out'}", "method=energy_zcr", "trim=true"]) == 1
    assert "broken.wav" in capsys.readouterr().err
    rows = read_csv(tmp_path / "out/manifest.csv")
    assert len(rows) == 3
    words = io.read_labels(min(corpus.rglob("*.TextGrid")))["words"]
    assert (float(rows[0]["start"]), float(rows[0]["end"])) == pytest.approx((words[0].start, words[-1].end), abs=0.15)


def test_statistics_worked_by_hand(tmp_path):
    phones = [(1, 1.1, "M"), (1.1, 1.3, "AA1"), (1.4, 1.5, "M"), (1.5, 1.9, "AH0"), (1.9, 2.4, "sil"), (2.4, 3, "OW1")]
    tiers = (Tier("phones", (Interval(*phone) for phone in phones)),)
    io.write_labels(Annotation(tiers, 4.0), tmp_path / "=mama.TextGrid")
    io.write_labels(Annotation((Tier("phones"),), 1.0), tmp_path / "quiet.TextGrid")
    assert main(["stats", f"input={tmp_path}", f"out={tmp_path / 'table.csv'}"]) == 0
    mama, quiet = read_csv(tmp_path / "table.csv")
    expected = {"duration": 4, "speaking_time": 2, "syllables": 3, "speech_rate": 1.5, "articulation_rate": 2}
    expected |= {"pauses": 1, "mean_pause": 0.5, "mean_vowel": 0.4, "mean_nasal": 0.1, "mean_phone": 0.28}
    assert {name: float(mama[name]) for name in expected} == expected
    assert (mama["file"], mama["words"]) == ("'=mama", "")
    assert (quiet["syllables"], quiet["speech_rate"]) == ("0", "")


@pytest.mark.parametrize("with_audio", [False, True])
def test_each_speaker_has_a_row_and_the_turns_of_others_are_not_pauses(tmp_path, with_audio):
    ann = Tier("Ann - phones", (Interval(start, start + 0.5, "AA1") for start in (0, 1, 4)))
    ben = Tier("Ben - phones", [Interval(2, 3, "IY1")])
    for name, tiers in {"both": (ann, ben), "one": (ann, Tier("Ben - phones"))}.items():
        io.write_labels(Annotation(tiers, 5.0), tmp_path / f"{name}.TextGrid")
        if with_audio:
            soundfile.write(tmp_path / f"{name}.wav", np.zeros(40_000), 8000)
    assert main(["stats", f"input={tmp_path}", f"out={tmp_path / 'table.csv'}"]) == 0
    columns = ("file", "speaker", "pauses", "speaking_time", "speech_rate")
    assert [[row[name] for name in columns] for row in read_csv(tmp_path / "table.csv")] == [
        ["both", "Ann", "1", "2.0", "1.5"],
        ["both", "Ben", "0", "1.0", "1.0"],
        ["one", "", "2", "4.5", "0.6667"],
    ]


def test_rates_from_audio_are_near_those_from_labels(corpus, capsys):
    rates = []
    for keys in ([], ["method=wavelet_fuzzy"]):
        assert main(["stats", f"input={corpus}", *keys]) == 0
        rows = csv.DictReader(capsys.readouterr().out.splitlines())
        rates.append(np.mean([float(row["speech_rate"]) for row in rows]))
    assert rates[0] != rates[1] == pytest.approx(rates[0], rel=0.3)
