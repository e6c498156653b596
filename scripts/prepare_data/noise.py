"""Noise and music, and the mixtures of TIMIT with that noise."""

import re
from pathlib import Path

import numpy as np

from scripts.prepare_data.files import RATE, Download, convert, copy, listed, save_audio, save_text, save_tiers, table
from segnet import io
from segnet.annotation import Interval, Tier
from segnet.errors import SegnetError
from segnet.phonetics.derived_tiers import speech_of

_LEVEL = 0.03  # the RMS of each sentence
_TAIL = RATE  # samples after the last sentence
_MAX_PEAK = 0.99
_MIN_PAUSE = 0.2
_MUSIC = {
    "train": (
        "Hungarian_Dance_number_5_-_Allegro_in_F_sharp_minor_(string_orchestra)",
        "Kevin_MacLeod_-_P_I_Tchaikovsky_Dance_of_the_Sugar_Plum_Fairy",
    ),
    "test": ("sorohanro_-_solo-trumpet-06",),
}


def build_noise(download: Download, data: Path) -> None:
    readme = io.read_text(download.file("README.txt"), "latin-1")
    credits = {name: row for name, *row in re.findall(r"\[(\S+)\.ogg\]: +(.*) \[(.*)\]", readme)}
    rows = [("file", "licence", "attribution")]
    for key in listed("noise"):
        if key.name not in credits:
            raise SegnetError(f"{download.root}: its README.txt does not credit {key.name}; give the folder of ESC-10")
        convert(download.audio(key.name), data / f"{key}.flac")
        attribution, licence = credits[key.name]
        rows.append((f"{key.relative_to('noise')}.flac", licence, attribution))
    save_text("".join(io.csv_lines(rows)).rstrip(), data / "noise/credits.csv")


def build_music(download: Download, data: Path) -> None:
    for part, names in _MUSIC.items():
        for file in (f"{name}{suffix}" for name in names for suffix in (".ogg", ".txt")):
            copy(download.file(file), data / "noise" / part / "music" / file)


def build_mixtures(data: Path) -> None:
    for name, *entries in map(str.split, table("mixtures.txt")):
        sentences = [entry.split("@") for entry in entries if "@" in entry]
        samples, speech = mix(
            [(data / f"timit/test/{key}.wav", int(start)) for key, start in sentences],
            [data / "noise/test" / entry for entry in entries if "@" not in entry],
            snr=int(name[3:5]),
        )
        save_audio(samples, data / f"noisy_speech/test/{name}.flac")
        save_tiers(data / f"noisy_speech/test/{name}.rttm", len(samples) / RATE, speech)


def mix(sentences: list[tuple[Path, int]], noises: list[Path], snr: float) -> tuple[np.ndarray, Tier]:
    """Put each sentence at its first sample, over the noises end to end, and return that with where the speech is."""
    samples = np.concatenate([_levelled(path) for path in noises]) * 10 ** (-snr / 20)
    speech, end = [], 0
    for path, start in sentences:
        sentence = _levelled(path)
        end = start + len(sentence)
        samples[start:end] += sentence
        stretches = speech_of(io.read_labels(path.with_suffix(".phn")), _MIN_PAUSE) or ()
        speech += [Interval(each.start + start / RATE, each.end + start / RATE, "speech") for each in stretches]
    samples = samples[: end + _TAIL]
    return samples * min(1, _MAX_PEAK / np.abs(samples).max()), Tier("speech", speech)


def _levelled(path: Path) -> np.ndarray:
    samples = io.read_audio(path, RATE).astype(np.float64)
    return samples * _LEVEL / np.sqrt(np.mean(samples**2))
