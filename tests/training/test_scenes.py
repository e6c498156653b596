import numpy as np
import pytest
import soundfile
import torch
from scipy import signal

from segnet.annotation import Annotation, Interval, Tier
from segnet.evaluation import Counts
from segnet.io import Recording
from segnet.models.heads import CLASS_HEADS
from segnet.phonetics import INVENTORIES, Manner
from segnet.training import augment
from segnet.training.audio import AudioStore
from segnet.training.augment import Augmentation
from segnet.training.data import Pool
from segnet.training.mlp.targets import label_candidates
from segnet.training.module import choose_threshold
from segnet.training.scenes import IGNORE, Example, Scenes
from segnet.training.tcn.targets import TcnTargets, head_tiers, no_speech_targets

BEEPS = Tier("speech", [Interval(0.3, 0.9, "speech"), Interval(1.5, 2.8, "speech")])


@pytest.fixture
def beeps(tmp_path):
    time = np.arange(48_000) / 16_000
    soundfile.write(tmp_path / "a.wav", 0.5 * np.sin(6000 * time) * (np.searchsorted(BEEPS.edges, time) % 2), 16_000)
    return Example(Recording("a", tmp_path / "a.wav"), 3.0, TcnTargets({"speech": BEEPS}, None))


def scenes(example, seed=0, **keys):
    return Scenes([example], no_speech_targets(), Augmentation(**keys), 80, 8, seed)


def test_targets_stay_with_the_audio_through_cuts_joins_and_changes_of_speed(beeps):
    for index in range(12):
        batch = scenes(beeps, speed=0.2)[index]
        loud = torch.nn.functional.max_pool1d(batch["waveforms"].abs(), 17, 80, 8) > 0.1
        speech = batch["speech"]
        edges = (speech.diff() != 0).sum()
        assert (loud != (speech == 1)).sum() <= edges / 2 + 1


def test_a_batch_depends_on_the_seed_and_index_alone(beeps):
    keys = dict.fromkeys(["colour", "reverberation", "noise", "telephone", "codec", "gain", "no_speech"], 0.5)
    first = scenes(beeps, **keys)
    batches = [first[index] for index in range(6)]
    assert all(batch["waveforms"].isfinite().all() for batch in batches)
    torch.testing.assert_close(scenes(beeps, **keys)[5], batches[5])
    assert not torch.equal(scenes(beeps, seed=1, **keys)[5]["waveforms"], batches[5]["waveforms"])


@pytest.mark.parametrize(
    "change",
    [
        augment.reverberate,
        augment.misrecord,
        lambda samples, random: augment.equalise(samples, random, True, True),
        *(lambda samples, _, codec=codec: augment.transcode(samples, *codec) for codec in augment.CODECS),
    ],
)
def test_no_augmentation_delays_the_audio(change):
    random = np.random.default_rng(1)
    samples = random.normal(0, 0.1, 8000).astype(np.float32)
    changed = change(samples, random)
    assert len(changed) == len(samples)
    assert not np.allclose(changed, samples)
    assert signal.correlate(changed, samples).argmax() == len(samples) - 1


def test_audio_beyond_the_stores_capacity_is_streamed(beeps):
    full, roomy = AudioStore(capacity=1), AudioStore()
    np.testing.assert_array_equal(full.read(beeps.recording, 3, 0.5, 2), roomy.read(beeps.recording, 3, 0.5, 2))
    assert (len(full.kept), len(roomy.kept)) == (0, 1)


def test_features_are_cached_by_audio_and_settings(beeps):
    calls = []

    def features(waveforms, lengths):
        calls.append(len(waveforms))
        return {"sums": waveforms.sum(dim=1)}

    first = Pool(scenes(beeps), 2, features, "a")[0]
    torch.testing.assert_close(Pool(scenes(beeps), 2, features, "a")[2], first)
    assert len(calls) == 1
    Pool(scenes(beeps), 2, features, "b")[0], Pool(scenes(beeps, seed=1), 2, features, "a")[0]
    assert len(calls) == 3


def test_each_corpus_feeds_only_the_heads_that_its_labels_support():
    phones = Tier("phones", [Interval(0.1, 0.2, "tcl"), Interval(0.2, 0.25, "t"), Interval(0.25, 0.4, "iy")])
    timit, times = INVENTORIES["timit"], np.array([0.05, 0.1, 0.15, 0.2, 0.25])
    targets = TcnTargets(head_tiers(Annotation((phones,), 0.5), timit, "acoustic"), timit)(times)
    assert targets["acoustic"].round(2).tolist() == [0, 1, 0, 1, 1]
    assert targets["phonemic"].round(2).tolist() == [0, 1, 0, 0, 1]
    assert targets["syllable"].round(2).tolist() == [0, 1, 0, 0, 0]
    assert CLASS_HEADS["manner"][targets["manner"][2]] is Manner.CLOSURE
    turns = TcnTargets(head_tiers(Annotation((BEEPS,), 3), None, "phonemic"), None)(np.array([0.1, 0.5]))
    assert turns["speech"].tolist() == [0, 1]
    assert all((turns[head] == IGNORE).all() for head in ("phonemic", "acoustic", "syllable", "manner"))


def test_only_the_nearest_candidate_takes_a_boundarys_class():
    cells = torch.arange(30)
    batch = {"inside": torch.ones(30), "boundary": torch.full((30,), 6), "since": 0.004 * cells - 0.05}
    batch |= {"cells": torch.tensor([2, 10, 13, 16, 25]), "offsets": torch.zeros(5)}
    assert label_candidates(batch).tolist() == [1, 1, 6, 1, 1]


def test_of_equally_good_thresholds_the_balanced_one_is_chosen():
    rows = [
        Counts(hits, 1000, found)
        for hits, found in [(900, 2000), (819, 1050), (800, 1000), (761, 900), (722, 800), (680, 700), (1, 1)]
    ]
    assert choose_threshold(rows) == 2
    assert choose_threshold([Counts(0, 0, 5)] * 5) == 2
