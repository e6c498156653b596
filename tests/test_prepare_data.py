"""The script that builds the benchmarks' data, on small downloads that have the layouts of the real ones."""

import numpy as np
import pytest
import soundfile

from scripts.prepare_data import emodb, files, noise, timit
from scripts.prepare_data.__main__ import main
from segnet import corpora
from segnet.annotation import Interval, Tier
from segnet.io import audio_info, read_audio, read_labels

GRID = 'File type = "ooTextFile"\nObject class = "TextGrid"\n0 1 <exists> 1 "IntervalTier" "phones" 0 1 1 0 1 "a"\n'
TURN = "SPEAKER {} 1 0.1 0.5 <NA> <NA> ann <NA> <NA>\n"


def put(root, entries):
    """Write each text, and a second of noise where there is none."""
    for name, text in entries.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        if text is None:
            soundfile.write(root / name, np.random.default_rng(0).uniform(-0.1, 0.1, 32_000), 32_000)
        else:
            (root / name).write_text(text, encoding="utf-8")


def build(tmp_path, monkeypatch, name, split, entries):
    put(tmp_path / "download", entries)
    monkeypatch.setattr(files, "table", lambda _: [split])
    return main([str(tmp_path / "data"), f"--{name}", str(tmp_path / "download")])


def tier(name, labels):
    return Tier(name, (Interval(at, at + 1, label) for at, label in enumerate(labels.split())))


def rows(found):
    return [(each.start, each.end, each.label) for each in found]


@pytest.mark.parametrize(
    ("name", "split", "entries", "result", "content"),
    [
        ("ami", "ami/train trn00", {"trñ00.wav": None, "all.rttm": TURN.format("trñ00") + TURN.format("trn01")},
         "ami/train/trn00.rttm", TURN.format("trn00")),
        ("common_voice", "common_voice/test/fy-NL 12",
         {"fy-NL/clips/common_voice_fy-NL_12.mp3": None,
          "fy-NL/validated.tsv": 'id\tpath\tsentence\tvotes\nx\tcommon_voice_fy-NL_12.mp3\t"Goeie," sei er\t2\n'},
         "common_voice/test/fy-NL/12.txt", '"Goeie," sei er\n'),
        ("librispeech", "librispeech/test/7 7-8-01", {"7/8/7-8-01.flac": None, "7/8/7-8.trans.txt": "7-8-01 A CAT\n"},
         "librispeech/test/7/7-8-01.txt", "A CAT\n"),
        ("speechocean", "speechocean/test/adult1 010", {"WAVE/SPEAKER1/010.WAV": None, "test/text": "010\tA CAT\n"},
         "speechocean/test/adult1/010.txt", "A CAT\n"),
        ("festvox_ru", "festvox_ru/test ru_1", {"wav/ru_1.wav": None, "lab/ru_1.lab": "#\n1 125 a\n"},
         "festvox_ru/test/lab/ru_1.lab", "#\n1 125 a\n"),
        ("ljspeech", "ljspeech LJ1", {"wavs/LJ1.wav": None, "grids/LJ1.TextGrid": GRID}, "ljspeech/LJ1.TextGrid", GRID),
        ("multicast", "multicast/test/arta mc_a", {"mc_a.mp3": None, "mc_a.eaf": "<x/>"},
         "multicast/test/arta/mc_a.eaf", "<x/>"),
        ("noise", "noise/test/rain 4-1-A",
         {"002 - Rain/4-1-A.ogg": None, "README.txt": "- [4-1-A.ogg]:  from rain, soft by ann [CC0]\n"},
         "noise/credits.csv", 'file,licence,attribution\ntest/rain/4-1-A.flac,CC0,"from rain, soft by ann"\n'),
        ("voxangeles", "voxangeles/test/haw haw-1", {"haw/haw-1.wav": None, "haw/haw-1.TextGrid": GRID},
         "voxangeles/test/haw/haw-1.TextGrid", GRID),
    ],
)  # fmt: skip
def test_each_recording_gets_its_audio_and_its_partner(tmp_path, monkeypatch, name, split, entries, result, content):
    assert build(tmp_path, monkeypatch, name, split, entries) == 0
    assert (tmp_path / "data" / result).read_text(encoding="utf-8") == content
    (audio,) = (path for path in (tmp_path / "data").rglob("*") if path.suffix in (".flac", ".opus"))
    assert audio_info(audio).sample_rate == (22_050 if name == "ljspeech" else 16_000)
    assert audio_info(audio).duration == pytest.approx(1, abs=0.01)


def test_pjs_takes_the_corrected_labels_as_ipa(tmp_path, monkeypatch):
    labels = "0 2000000 pau\n2000000 4000000 sh\n4000000 6000000 u\n"
    entries = {"pjs001/pjs001_song.wav": None, "pjs001/pjs001.lab": "0 9000000 a\n", "manual/lab/pjs001.lab": labels}
    assert build(tmp_path, monkeypatch, "pjs", "pjs/test pjs001", entries) == 0
    assert rows(read_labels(tmp_path / "data/pjs/test/pjs001.TextGrid")["phones"]) == [(0.2, 0.4, "ɕ"), (0.4, 0.6, "ɯ")]


def test_pocketsphinx_aligns_the_phones_of_timit_and_the_words_of_arctic(tmp_path, monkeypatch):
    utterance = corpora.demo().utterances[0]
    labels, folder = utterance.annotation, "TRAIN/DR1/FVMH0"
    entries = {
        f"{folder}/SX1.{suffix}": "".join(
            f"{round(i.start * 16_000)} {round(i.end * 16_000)} {i.label.lower().rstrip('012')}\n" for i in labels[kind]
        )
        for suffix, kind in (("PHN", "phones"), ("WRD", "words"), ("TXT", "words"))
    }
    text = " ".join(labels["words"].labels)
    put(tmp_path / "download", {"cmu_us_bdl_arctic/etc/txt.done.data": f'( a1 "{text.capitalize()}." )\n'})
    for name in (f"{folder}/SX1.WAV", "cmu_us_bdl_arctic/wav/a1.wav"):
        put(tmp_path / "download", {name: None})
        soundfile.write(tmp_path / "download" / name, read_audio(utterance.recording, 16_000), 16_000)
    assert build(tmp_path, monkeypatch, "timit", "timit/train/dr1-fvmh0 sx1", entries) == 0
    assert build(tmp_path, monkeypatch, "arctic", "arctic/bdl a1", {}) == 0
    true, aligned = (
        read_labels(tmp_path / f"data/timit_{name}/train/dr1-fvmh0/sx1.TextGrid")["phones"]
        for name in ("arpabet", "sphinx")
    )
    assert aligned.labels == true.labels
    assert np.median([abs(a.end - b.end) for a, b in zip(aligned, true, strict=True)]) < 0.02
    assert read_labels(tmp_path / "data/arctic/bdl/a1.TextGrid")["words"].labels == text.lower().split()


def test_a_missing_file_is_named_and_fails_the_run(tmp_path, monkeypatch, capsys):
    assert build(tmp_path, monkeypatch, "voxangeles", "voxangeles/test/haw haw-1", {"haw-1.wav": None}) == 1
    assert "has no haw-1.TextGrid" in capsys.readouterr().err


def test_no_recording_is_in_both_parts_of_a_set():
    keys = [(line.split()[0].split("/"), stem) for line in files.table("splits.txt") for stem in line.split()[1:]]
    without_part = [(folder[0], *folder[2:], stem) for folder, stem in keys if folder[0] != "arctic"]
    assert len(set(without_part)) == len(without_part) > 7000


def test_timit_syllables_follow_words_and_then_the_longest_onset():
    phones = tier("phones", "h# ax s tcl t r ey s epi m iy pau ih")
    words = Tier("words", [Interval(1, 8, "astrace"), Interval(9, 11, "me"), Interval(12, 13, "it")])
    assert rows(timit.syllables(phones, words)) == [(1, 2, "ax"), (2, 9, "s.t.r.ey.s"), (9, 11, "m.iy"), (12, 13, "ih")]
    assert timit.arpabet(phones).labels == ["AH", "S", "T", "R", "EY", "S", "M", "IY", "IH"]


def test_emodb_stops_are_whole_in_one_tier_and_split_in_another():
    labels = ["_d\t-sth", "!d", "a\t\t2", "\t+lar", "t", "!t", "tasp", "n\t+sil", "(", "aI", "."]
    lablaut = "signal x\n#\n" + "".join(f"  {time}.0   -1 {label}\n" for time, label in enumerate(labels))
    phones, syllables, acoustic = emodb.tiers(lablaut, "0.0\tda\n4.002\tten\n8.0\t(\n9.5\tei\n10.0\t.\n")
    assert rows(phones) == [(1, 2, "d"), (2, 4, "a"), (4, 7, "t"), (7, 8, "n̩"), (9, 10, "aɪ")]
    assert rows(acoustic)[2:4] == [(4, 5, "tcl"), (5, 7, "t")]
    assert rows(syllables) == [(1, 4, "da"), (4, 8, "ten"), (9.5, 10, "ei")]


def test_a_mixture_has_its_signal_to_noise_ratio_and_its_speech(tmp_path):
    put(tmp_path, {"a.wav": None, "a.phn": "0 4000 h#\n4000 6000 aa\n6000 8000 pau\n8000 12000 iy\n12000 16000 h#\n"})
    soundfile.write(tmp_path / "hum.wav", 0.5 * np.sin(np.arange(32_000)), 16_000)
    samples, speech = noise.mix([(tmp_path / "a.wav", 8000)], [tmp_path / "hum.wav"] * 2, snr=10)
    assert (len(samples), rows(speech)) == (40_000, [(0.75, 1.25, "speech")])
    assert samples[8000:24_000].var() / samples[:8000].var() == pytest.approx(11, rel=0.05)
