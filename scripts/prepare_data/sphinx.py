"""Forced alignment with PocketSphinx and its US English model."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from scripts.prepare_data.files import RATE
from segnet import io
from segnet.annotation import Interval, Seconds, Tier
from segnet.errors import SegnetError, require
from segnet.phonetics import spoken

_FRAME_SHIFT = 0.01
_FRAME_OFFSET = 0.008  # half the overlap of two windows, which puts a boundary midway between their centres


class AlignmentError(SegnetError):
    """One recording cannot be aligned, as when a word is not in the dictionary."""


def align_phones(audio: Path, words: Sequence[Sequence[str]]) -> Tier:
    """Align known phones. A pause may come between two words."""
    decoder = _decoder(dict=None)
    for number, phones in enumerate(words):
        decoder.add_word(f"w{number}", " ".join(phones), number == len(words) - 1)
    return _align(decoder, audio, [f"w{number}" for number in range(len(words))])[1]


def align_words(audio: Path, words: Sequence[str]) -> tuple[Tier, Tier]:
    """Return the words and the phones, with the pronunciations of PocketSphinx's own dictionary."""
    return _align(_decoder(), audio, words)


def _decoder(**settings: None) -> Any:
    return require("pocketsphinx", "peers").Decoder(lm=None, bestpath=False, loglevel="FATAL", **settings)


def _align(decoder: Any, audio: Path, words: Sequence[str]) -> tuple[Tier, Tier]:
    samples = (io.read_audio(audio, RATE) * 2**15).astype(np.int16)

    def decode() -> None:
        decoder.start_utt()
        decoder.process_raw(samples.tobytes(), full_utt=True)
        decoder.end_utt()

    try:
        decoder.set_align_text(" ".join(words))
        decode()
        decoder.set_alignment()
        decode()
    except RuntimeError as error:
        raise AlignmentError(f"{audio}: PocketSphinx cannot align it ({error})") from error
    found, duration = decoder.get_alignment(), len(samples) / RATE
    return _tier("words", found.words(), duration), _tier("phones", found.phones(), duration)


def _tier(name: str, entries: Iterable[Any], duration: Seconds) -> Tier:
    rows = [(each.start, re.sub(r"\(\d\)", "", each.name)) for each in entries]
    times = [0.0, *(round(frame * _FRAME_SHIFT + _FRAME_OFFSET, 3) for frame, _ in rows[1:]), duration]
    return spoken(Tier(name, map(Interval, times, times[1:], (label for _, label in rows))))
