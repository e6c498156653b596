"""What users bring, through `segnet infer` with every method: each form must give the clean file's result."""

import csv
import importlib.util
import shutil
import subprocess
from contextlib import redirect_stderr
from dataclasses import dataclass
from io import StringIO
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr

import segnet
from segnet import Tier, io
from segnet.cli import main
from segnet.evaluation import boundary_counts
from segnet.inference.labelling.chunks import Chunking
from segnet.methods.registry import method_class, method_config, method_names

RATE = 16_000
METHODS = [name for name in method_names() if "/" not in name]
SLOW = ("wav2vec2",)  # given one form of each kind, and no long recording
LEAD = 2  # seconds of digital silence put before the speech

ENCODINGS = {
    "24.wav": ("WAV", "PCM_24"),
    "32.wav": ("WAV", "PCM_32"),
    "float.WAV": ("WAV", "FLOAT"),
    "extensible.wav": ("WAVEX", "PCM_16"),
    "flac.FLAC": ("FLAC", "PCM_16"),
    "aiff.aiff": ("AIFF", "PCM_16"),
    "sphere.wav": ("NIST", "PCM_16"),
    "8.wav": ("WAV", "PCM_U8"),
    "ulaw.wav": ("WAV", "ULAW"),
    "vorbis.ogg": ("OGG", "VORBIS"),
    "opus.opus": ("OGG", "OPUS"),
    "mp3.mp3": ("MP3", "MPEG_LAYER_III"),
}
# For each kind: its forms, and the least F1 of their edges against the clean file's, within so many seconds.
KINDS = {
    "lossless": (["24", "32", "float", "extensible", "flac", "aiff", "sphere"], 1.0, 0.0005),
    "channels": (["stereo", "one silent", "opposite"], 1.0, 0.002),
    "paths": (["a b,c=d #[1]/Запись 語", "other/clean"], 1.0, 0.0005),
    "rates": (["22050", "44101", "48000", "192000"], 0.9, 0.02),
    "quiet": (["quiet"], 0.95, 0.01),
    "offset": (["offset"], 0.95, 0.01),
    "lossy": (["8", "ulaw", "vorbis", "opus", "mp3"], 0.75, 0.03),
    "telephone": (["8000"], 0.7, 0.04),
    "clipped": (["clipped"], 0.75, 0.03),
    "click": (["click"], 0.85, 0.02),
    "padded": (["padded"], 0.85, 0.02),
    "video": (["aac", "film"], 0.75, 0.03),
}


@dataclass
class Speech:
    samples: np.ndarray
    phones: Tier


@pytest.fixture(scope="module")
def speech():
    """Two sentences of the demo, over a faint noise such as any room has."""
    parts, phones, start = [], [], 0.0
    for utterance in [each for each in segnet.corpora.demo().utterances if each.speaker == "rms"][:2]:
        parts.append(np.pad(io.read_audio(utterance.recording, RATE), RATE // 4))
        shift = start + 0.25
        phones += [segnet.Interval(i.start + shift, i.end + shift, i.label) for i in utterance.annotation["phones"]]
        start += len(parts[-1]) / RATE
    samples = np.concatenate(parts)
    samples = 0.7 * samples / np.abs(samples).max() + np.random.default_rng(0).normal(0, 0.002, len(samples))
    return Speech((np.round(samples * 2**15) / 2**15).astype(np.float32), Tier("phones", phones))


def altered(x):
    """Give each form that is a WAV file of floats, with its rate."""
    click = x.copy()
    click[RATE : RATE + 8] = 1.0
    forms = {
        "stereo": np.c_[x, x],
        "one silent": np.c_[0 * x, x],
        "opposite": np.c_[x, -x],
        "quiet": x / 100,
        "offset": x + 0.2,
        "clipped": np.clip(3 * x, -1, 1),
        "click": click,
        "padded": np.pad(x, LEAD * RATE),
        **dict.fromkeys(["clean", *KINDS["paths"][0]], x),
    }
    resampled = {str(rate): (soxr.resample(x, RATE, rate), rate) for rate in (8000, 22050, 44101, 48000, 192000)}
    return {name: (samples, RATE) for name, samples in forms.items()} | resampled


@pytest.fixture(scope="module")
def folder(speech, tmp_path_factory):
    root, x = tmp_path_factory.mktemp("inputs"), speech.samples
    first = round((speech.phones[2].start + speech.phones[2].end) / 2 * RATE)
    unusual = {
        "zeros": np.zeros(2 * RATE),
        "faint noise": np.random.default_rng(1).normal(0, 1e-4, 2 * RATE),
        "tiny": x[RATE : RATE + 40],
        "one sample": x[:1],
        "from the start": x[first:],
        "empty": x[:0],
        "nan": np.r_[x[:RATE], np.nan],
    }
    for name, (samples, rate) in (altered(x) | {name: (each, RATE) for name, each in unusual.items()}).items():
        (root / name).parent.mkdir(exist_ok=True)
        soundfile.write(root / f"{name}.wav", samples, rate, "FLOAT")
    for name, (container, subtype) in ENCODINGS.items():
        soundfile.write(root / name, x, RATE, subtype, format=container)
    if shutil.which("ffmpeg"):
        picture = ["-f", "lavfi", "-i", "color=size=16x16:rate=1", "-shortest", "-vcodec", "mpeg4"]
        for name, extra in {"aac.m4a": [], "film.mp4": picture}.items():
            subprocess.run(["ffmpeg", "-v", "error", "-i", root / "clean.wav", *extra, root / name], check=True)
    (root / "truncated.wav").write_bytes((root / "24.wav").read_bytes()[:-3000])
    (root / "text.wav").write_text("This is no audio.")
    for path in list(root.rglob("*.*")):
        labels = speech.phones.labels[2:] if path.stem == "from the start" else speech.phones.labels
        path.with_suffix(".phones").write_text(" ".join(labels))
    (root / "._clean.wav").write_bytes(b"\0\5\26\7")
    (root / ".DS_Store").write_bytes(b"\0\0\0\1Bud1")
    return root


@dataclass
class Run:
    method: str
    aligns: bool
    status: int
    said: list[str]
    out: Path

    def __getitem__(self, key):
        return io.read_labels(self.out / f"{key}.TextGrid")

    def forms(self, kind):
        return KINDS[kind][0][: 1 if self.method in SLOW else None]


@pytest.fixture(scope="module", params=METHODS)
def run(request, folder, tmp_path_factory):
    """One run of the command on the whole folder. A method that needs transcripts is given the phones."""
    method, out, source = request.param, tmp_path_factory.mktemp("out"), folder
    if method == "wav2vec2" and not importlib.util.find_spec("transformers"):
        pytest.skip("needs the wav2vec2 extra")
    if method in SLOW:
        spared = {form for forms, _, _ in KINDS.values() for form in forms[1:]}
        recordings, _ = io.find_recordings(folder)
        source = tmp_path_factory.mktemp("list") / "files.txt"
        source.write_text("\n".join(str(each.path) for each in recordings if each.key not in spared), "utf-8")
    aligns = not method_class(method_config(method)).can("decode")
    words = ["infer", f"input={source}", f"out={out}", f"method={method}", "workers=1"]
    with redirect_stderr(StringIO()) as said:
        status = main(words + [f"transcripts={folder}"] * aligns)
    return Run(method, aligns, status, said.getvalue().splitlines(), out)


def agreement(clean, other, tolerance, start=0.0):
    """Return the F1 of the edges of all tiers, for the part of `other` from `start` that holds the clean speech."""
    crops = ((tier, other[tier.name].crop(start, start + clean.duration)) for tier in clean.interval_tiers)
    counts = [boundary_counts(*pair, clean.duration, tolerance) for pair in crops]
    return sum(counts[1:], counts[0]).f1


def test_the_clean_file_has_labels_where_the_speech_is(run, speech):
    tier = run["clean"].interval_tiers[0]
    assert run["clean"].duration == pytest.approx(len(speech.samples) / RATE, abs=1e-3)
    assert (tier[0].start, tier[-1].end) == pytest.approx((speech.phones[0].start, speech.phones[-1].end), abs=0.2)


@pytest.mark.parametrize("kind", KINDS)
def test_each_form_gives_the_clean_files_result(run, kind):
    if kind == "video" and not shutil.which("ffmpeg"):
        pytest.skip("needs FFmpeg")
    _, least, tolerance = KINDS[kind]
    scores = {
        form: agreement(run["clean"], run[form], tolerance, LEAD * (kind == "padded")) for form in run.forms(kind)
    }
    assert {form: round(score, 2) for form, score in scores.items() if score < least} == {}


@pytest.mark.parametrize("name", ["zeros", "faint noise", "tiny", "one sample"])
def test_no_speech_gives_empty_tiers_or_with_a_transcript_is_not_passed_off(run, name):
    if run.aligns:
        refused = any(line.startswith("segnet: error") and f"{name}.wav: " in line for line in run.said)
        doubts = {row[0]: row[2] for row in csv.reader((run.out / "to_check.csv").read_text("utf-8").splitlines())}
        assert refused or doubts[name]
    else:
        assert list(run[name]) == list(run["clean"])
        assert [len(tier) for tier in run[name].interval_tiers] == [0] * len(list(run[name]))


def test_speech_from_the_very_first_sample_is_found(run):
    assert run["from the start"].interval_tiers[0][0].start < 0.05


def test_bad_files_get_one_line_each_and_a_truncated_one_a_warning(run):
    *lines, summary = run.said
    for name, cause in {"text": "audio", "nan": "NaN", "empty": "duration is zero", "truncated": "truncated"}.items():
        [line] = [line for line in lines if f"/{name}.wav: " in line]
        assert cause in line.partition(".wav: ")[2] and (run.out / f"{name}.TextGrid").exists() == (name == "truncated")
    assert run.status == 1 and "files failed" in summary
    assert run.aligns or "3 files failed" in summary
    assert not any("--traceback" in line for line in lines)


def test_a_file_is_the_same_alone_as_in_company_and_a_channel_can_be_picked(run, speech):
    other = np.random.default_rng(2).normal(0, 0.3, len(speech.samples))
    transcript = segnet.phonetics.Transcript.from_phones(speech.phones.labels, "auto") if run.aligns else None
    alone = segnet.load(run.method)(np.c_[other, speech.samples], RATE, channel=1, transcript=transcript)
    assert agreement(run["clean"], alone, 0.0005) == 1


def test_a_sentence_is_the_same_inside_a_long_recording_and_across_a_seam(run, speech, monkeypatch):
    segmenter = segnet.load(run.method) if run.method not in SLOW else pytest.skip("too slow on a CPU")
    monkeypatch.setattr("segnet.inference.labelling.chunks.MIN_STEP", 25.0)  # a seam is the same after a shorter chunk
    monkeypatch.setattr("segnet.inference.labelling.chunks.STEPS_PER_CONTEXT", 1)
    chunking, length = Chunking.of(segmenter.method), len(speech.samples)
    seam = (chunking.step + chunking.margin) * RATE // segmenter.method.sample_rate
    starts = [RATE * 5, (seam - length // 4) // RATE * RATE]
    long = np.random.default_rng(3).normal(0, 0.002, seam + RATE * round(4 * segmenter.method.context + 10))
    for start in starts:
        long[start : start + length] = speech.samples
    transcript = segnet.phonetics.Transcript.from_phones(2 * speech.phones.labels, "auto") if run.aligns else None
    result = segmenter(long, RATE, transcript=transcript)
    scores = [agreement(run["clean"], result, 0.025, start / RATE) for start in starts]
    assert min(scores) >= 0.9
    monkeypatch.setattr("segnet.inference.labelling.chunks.MIN_STEP", len(long) / RATE)
    assert agreement(segnet.Segmenter(segmenter.method)(long, RATE, transcript=transcript), result, 0.001) == 1
