import functools
from itertools import cycle, islice

import numpy as np
import pytest
import soundfile

import segnet
from benchmarks.amplitude import RATE, errors, excerpts
from segnet import corpora, io
from segnet.cli import main
from segnet.errors import SegnetError
from segnet.evaluation import share_within
from segnet.methods.amplitude.pair_rules import read_rules
from segnet.phonetics import INVENTORIES, Transcript

RUSSIAN = INVENTORIES["russian"]
both_presets = pytest.mark.parametrize("preset", ["amplitude", "paper/amplitude"])
load = functools.cache(segnet.load)

# The amplitude of a sine at each frequency. A trill is a vowel that dips.
SOUNDS = {
    "aa": {200: 0.2, 800: 0.3, 1300: 0.2},
    "uu": {200: 0.3, 700: 0.3},
    "m": {200: 0.2},
    "n": {200: 0.2, 3000: 0.02},
    "s": {5000: 0.1},
    "t": {200: 0.001},
    "dip": {200: 0.03},
    "pau": {},
}


def sound(*parts):
    """Join (name, seconds) parts, over faint noise."""
    time = np.arange(RATE) / RATE
    pieces = [
        sum((gain * np.sin(2 * np.pi * hertz * time) for hertz, gain in SOUNDS[name].items()), 0 * time)[
            : round(seconds * RATE)
        ]
        for name, seconds in parts
    ]
    samples = np.concatenate(pieces)
    return samples + np.random.default_rng(0).normal(0, 1e-4, len(samples))


def align(preset, samples, phones):
    return load(preset)(samples, RATE, transcript=Transcript.from_phones(phones.split(), RUSSIAN))


WORD = sound(("s", 0.13), ("t", 0.07), ("aa", 0.12), ("uu", 0.08), ("m", 0.07), ("n", 0.1), ("aa", 0.09))
PHONES, EDGES = "s t aa uu m n aa", [0, 0.13, 0.2, 0.32, 0.4, 0.47, 0.57, 0.66]


@pytest.mark.parametrize(
    ("pair", "highpass", "lowpass", "threshold", "falls"),
    [
        ("aa sh", 0, 500, 0.3, True),
        ("k n", 0, 500, 0.3, False),
        ("zh aa", 0, 500, 1, False),
        ("s t", 1500, 0, 1, True),
        ("aa d", 500, 0, 0.5, True),
        ("nn ii", 3500, 0, 1, False),
        ("ll ii", 250, 0, 1, False),
        ("d uu", 250, 0, 0.5, False),
        ("m uu", 750, 0, 1, False),
        ("uu m", 500, 0, 1, True),
        ("uu ii", 4000, 0, 1, False),
        ("ii uu", 4000, 0, 1, True),
        ("z m", 4500, 0, 1, True),
        ("v m", 0, 0, 1, False),
        ("r aa", 0, 0, 1, False),
        ("b r", 500, 0, 1, False),
    ],
)
def test_the_table_has_the_papers_rules(pair, highpass, lowpass, threshold, falls):
    rule, _, found = read_rules("amplitude").between(*(RUSSIAN[label] for label in pair.split()), RUSSIAN)
    assert (rule.highpass, rule.lowpass, rule.threshold, found) == (highpass, lowpass, threshold, falls)


def test_other_inventories_get_the_general_rules():
    english = INVENTORIES["arpabet"]
    assert read_rules("amplitude").between(english["N"], english["IY1"], english).rule.highpass == 500


@both_presets
def test_runs_of_vowels_and_of_consonants_are_split(preset):
    result = align(preset, WORD, PHONES)
    assert result["phones"].edges == pytest.approx(EDGES, abs=0.013)
    assert result["phones"].labels == PHONES.split() and result.doubt is None


def test_a_trill_runs_from_its_first_dip_to_its_last_and_a_soft_one_is_short():
    samples = sound(("aa", 0.1), ("dip", 0.025), ("aa", 0.02), ("dip", 0.025), ("aa", 0.12))
    hard, soft = (align("paper/amplitude", samples, f"aa {trill} aa")["phones"][1] for trill in ("r", "rr"))
    assert (hard.start, hard.end) == pytest.approx((0.1, 0.17), abs=0.012)
    assert soft.duration == pytest.approx(3 * 256 / 22050)


@both_presets
def test_pauses_stay_empty_and_words_are_written(preset):
    samples = sound(("pau", 0.3), ("s", 0.12), ("aa", 0.1), ("pau", 0.4), ("m", 0.08), ("aa", 0.1), ("pau", 0.1))
    result = align(preset, samples, "s aa | m aa")
    assert result["words"].edges == pytest.approx([0.3, 0.52, 0.92, 1.1], abs=0.015)
    assert result["syllables"].labels == ["s.aa", "m.aa"]


@both_presets
@pytest.mark.parametrize("change", ["quiet", "offset", "zeros", "click"])
def test_level_does_not_matter(preset, change):
    padded = np.pad(WORD, RATE // 2)
    clicked = np.where(np.arange(len(padded)) == 2000, 1.0, padded)
    samples = {"quiet": padded / 100, "offset": padded + 0.2, "zeros": padded, "click": clicked}[change]
    assert np.array(align(preset, samples, PHONES)["phones"].edges) - 0.5 == pytest.approx(EDGES, abs=0.015)


@both_presets
@pytest.mark.parametrize("samples", [np.zeros(RATE), sound(("pau", 1)), WORD[:1], WORD[:300]], ids=range(4))
def test_no_speech_gives_empty_tiers_and_a_doubt(preset, samples):
    result = align(preset, samples, PHONES)
    assert not result["phones"] and "does not match" in result.doubt and result.confidence < 0.01


@both_presets
@pytest.mark.parametrize(("repeats", "phones"), [(2, "s t aa"), (1, "m aa sh y nn ii s t aa s aa t aa")])
def test_a_transcript_too_short_or_too_long_is_reported(preset, repeats, phones):
    result = align(preset, np.tile(WORD, repeats), phones)
    assert "does not match" in result.doubt and result.confidence < 0.5
    assert result["phones"].labels == phones.split()


def test_a_long_recording_is_aligned_as_its_sentences_are():
    utterances = corpora.demo().utterances
    sentences = [io.read_audio(utterance.recording, RATE) for utterance in utterances]
    labels = [label for utterance in utterances for label in utterance.annotation["phones"].labels]
    whole = load("amplitude")(np.concatenate(sentences), RATE, transcript=Transcript.from_phones(labels))
    last = utterances[-1].annotation
    ends = np.array([phone.end for phone in whole["phones"][-len(last["phones"]) :]]) - (whole.duration - last.duration)
    assert share_within(abs(ends - [phone.end for phone in last["phones"]]), 0.05) > 0.7


def test_real_russian(data):
    items = list(islice(excerpts(corpora.festival(data / "festvox_ru/test"), cycle([6])), 150))
    found = load("amplitude")([item.samples for item in items], RATE, transcript=[item.transcript for item in items])
    assert share_within(errors(items, [result["phones"] for result in found]), 0.02) > 0.55
    assert np.mean([result.doubt is None for result in found]) > 0.9


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("version: 2", "version 1"),
        ("version: 1\nclasses: {}\nrules: {general: [{lound: a}]}", "malformed"),
        ("version: 1\nclasses: {hiss: {}}\nrules: {general: [{loud: his, quiet: hiss}]}", "did you mean 'hiss'"),
        ("version: 1\nclasses: {hiss: {maner: stop}}\nrules: {}", "did you mean 'manner'"),
    ],
)
def test_a_bad_table_of_rules(tmp_path, table, message):
    (tmp_path / "mine.yaml").write_text(table)
    with pytest.raises(SegnetError, match=f"mine.yaml: .*{message}"):
        segnet.load("amplitude", rules=str(tmp_path / "mine.yaml"))


def test_prune_prints_or_writes_the_words_that_are_left(tmp_path, capsys):
    soundfile.write(tmp_path / "word.wav", WORD, RATE)
    (tmp_path / "words.dict").write_text(f"Mas m aa s\nStaumna {PHONES}\nAsasas aa s aa s aa s\n")
    arguments = ["prune", f"input={tmp_path}", f"lexicon={tmp_path / 'words.dict'}"]
    assert main(arguments) == 0
    printed = capsys.readouterr()
    assert printed.out == f"Staumna\t{PHONES}\n" and "kept 1 of 3 words" in printed.err

    (tmp_path / "broken.wav").write_text("not audio")
    assert main([*arguments, f"out={tmp_path / 'out'}"]) != 0
    assert (tmp_path / "out/word.dict").read_text() == printed.out and "broken.wav" in capsys.readouterr().err
