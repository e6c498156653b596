"""Synthesise English speech whose word and phone times are known, with flite's library (Debian: `apt install flite`).

With no arguments, it makes the demo corpus again. `OUT --extra 500` adds random sentences, at varied rates
and pitches, as training data, and needs PocketSphinx from the `peers` extra.
"""

import argparse
import ctypes
import ctypes.util
import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, groupby
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray

from segnet import io
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.errors import require
from segnet.text.dictionary import EnglishDictionary

SENTENCES = Path(__file__).with_name("demo_sentences.txt")
DEMO = Path(__file__).parents[1] / "segnet/corpora/demo_speech"


@dataclass(frozen=True)
class Voice:
    """One of flite's voices, with its usual pitch in Hz and how long its sound lags behind the times that it states."""

    name: str
    pitch: float
    lag: Seconds


# The lags were measured at the edges between vowels and sibilants. Only the diphone voice has one.
VOICES = (Voice("awb", 132, 0.0), Voice("kal16", 95, 0.003), Voice("rms", 98, 0.0), Voice("slt", 172, 0.0))


class _Wave(ctypes.Structure):
    _fields_ = (
        ("type", ctypes.c_char_p),
        ("sample_rate", ctypes.c_int),
        ("length", ctypes.c_int),
        ("channels", ctypes.c_int),
        ("samples", ctypes.POINTER(ctypes.c_int16)),
    )


class _Voice(ctypes.Structure):
    _fields_ = (("name", ctypes.c_char_p), ("features", ctypes.c_void_p))


class Flite:
    """The few calls of flite's C library that are needed. Its command line does not say which word a phone is in."""

    def __init__(self) -> None:
        pointer, text = ctypes.c_void_p, ctypes.c_char_p
        _bind("flite", "flite_init", ctypes.c_int)()
        self._set = _bind("flite", "flite_feat_set_float", None, pointer, text, ctypes.c_float)
        self._synthesise = _bind("flite", "flite_synth_text", pointer, text, pointer)
        self._delete = _bind("flite", "delete_utterance", None, pointer)
        self._wave = _bind("flite", "utt_wave", ctypes.POINTER(_Wave), pointer)
        self._relation = _bind("flite", "utt_relation", pointer, pointer, text)
        self._first = _bind("flite", "relation_head", pointer, pointer)
        self._next = _bind("flite", "item_next", pointer, pointer)
        self._follow = _bind("flite", "path_to_item", pointer, pointer, text)
        self._text = _bind("flite", "item_feat_string", text, pointer, text)
        self._number = _bind("flite", "item_feat_float", ctypes.c_float, pointer, text)
        self._voices = {
            voice: _bind(f"flite_cmu_us_{voice.name}", f"register_cmu_us_{voice.name}", ctypes.POINTER(_Voice), text)(
                None
            )
            for voice in VOICES
        }

    def say(self, text: str, voice: Voice, stretch: float, pitch: float) -> tuple[NDArray[np.int16], int, Annotation]:
        """Return the samples, their rate and the labels. `stretch` and `pitch` scale the voice's usual ones."""
        handle = self._voices[voice]
        self._set(handle.contents.features, b"duration_stretch", stretch)
        self._set(handle.contents.features, b"int_f0_target_mean", voice.pitch * pitch)
        utterance = self._synthesise(text.encode(), handle)
        wave = self._wave(utterance).contents
        samples, rate = np.ctypeslib.as_array(wave.samples, (wave.length,)).copy(), wave.sample_rate
        phones = list(self._phones(utterance, voice))
        words = []
        for word, group in groupby(phones, lambda pair: pair[0]):
            own = [phone for _, phone in group]
            words.append(Interval(own[0].start, own[-1].end, self._text(word, b"name").decode().lower()))
        self._delete(utterance)
        tiers = Tier("words", words), Tier("phones", (phone for _, phone in phones))
        return samples, rate, Annotation(tiers, len(samples) / rate)

    def _phones(self, utterance: int, voice: Voice) -> Iterator[tuple[int, Interval]]:
        """Yield each phone that is not a pause, after a pointer to its word."""
        segment, start = self._first(self._relation(utterance, b"Segment")), 0.0
        while segment:
            end = round(self._number(segment, b"end") + voice.lag, 3)
            if word := self._follow(segment, b"R:SylStructure.parent.parent"):
                yield word, Interval(start, end, self._text(segment, b"name").decode())
            segment, start = self._next(segment), end


def _bind(library: str, name: str, result: Any, *arguments: Any) -> Any:
    path = ctypes.util.find_library(library)
    if path is None:
        raise SystemExit(f"lib{library} is not installed; on Debian: apt install flite")
    function = getattr(ctypes.CDLL(path), name)
    function.restype, function.argtypes = result, arguments
    return function


class Babbler:
    """Draws sentences from PocketSphinx's language model, so that words meet as they do in English.

    Frequencies are flattened by `FLATTENING`, towards the rarer words of text that is read aloud.
    """

    FLATTENING = 0.88

    def __init__(self, generator: random.Random) -> None:
        sphinx = require("pocketsphinx", "peers")
        self.generator, self.logs = generator, sphinx.LogMath()
        self.model = sphinx.NGramModel(sphinx.Config(), self.logs, sphinx.get_model_path("en-us/en-us.lm.bin"))
        words = (word for word in EnglishDictionary().words() if word.isalpha() and (len(word) > 1 or word in "ai"))
        self.frequency = {word: frequency for word in words if (frequency := self._probability(word)) > 0}
        self.words = list(self.frequency)
        self.cumulative = list(accumulate(frequency**self.FLATTENING for frequency in self.frequency.values()))

    def sentence(self) -> str:
        chosen = ["<s>"]
        for _ in range(self.generator.randint(5, 12)):
            candidates = self.generator.choices(self.words, cum_weights=self.cumulative, k=30)
            fits = [self._probability(word, chosen[-1]) / self.frequency[word] for word in candidates]
            chosen += self.generator.choices(candidates, fits)
        text = "".join(word + self.generator.choices((" ", ", "), (20, 1))[0] for word in chosen[1:])
        return text.rstrip(", ").capitalize() + self.generator.choice("...?")

    def _probability(self, word: str, *before: str) -> float:
        return self.logs.exp(self.model.prob([word, *before]))


def plan(extra: int, seed: int) -> Iterator[tuple[str, str, float, float]]:
    """Yield each recording's name, text, stretch and pitch."""
    for index, sentence in enumerate(SENTENCES.read_text(encoding="utf-8").splitlines()):
        yield f"demo_{index:02}", sentence, 1.0, 1.0
    if extra <= 0:
        return
    generator = random.Random(seed)
    babbler = Babbler(generator)
    for index in range(extra):
        yield f"extra_{index:05}", babbler.sentence(), generator.uniform(0.8, 1.2), generator.uniform(0.8, 1.3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", nargs="?", type=Path, default=DEMO, help="gets a folder for each voice")
    parser.add_argument("--extra", type=int, default=0, help="how many random sentences to add")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    flite = Flite()
    for index, (name, text, stretch, pitch) in enumerate(plan(arguments.extra, arguments.seed)):
        voice = VOICES[index % len(VOICES)]
        samples, rate, annotation = flite.say(text, voice, stretch, pitch)
        path = arguments.out / voice.name / name
        io.write_labels(annotation, path.with_suffix(".TextGrid"))
        soundfile.write(path.with_suffix(".flac"), samples, rate)
        path.with_suffix(".txt").write_text(f"{text}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
