import shutil
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import segnet
from segnet import corpora
from segnet.annotation import Interval, Tier
from segnet.errors import SegnetError, SegnetWarning
from segnet.evaluation import boundary_counts
from segnet.io import Recording, read_audio
from segnet.models.weights import load_weights
from segnet.training.augment import Augmentation
from segnet.training.lengthen import lengthen
from segnet.training.scenes import IGNORE, Example, Scenes
from segnet.training.splits import Split
from segnet.training.tcn.examples import corpus_examples
from segnet.training.tcn.module import TcnModule
from segnet.training.tcn.pauses import drop_faint, frame_levels, trim_at_pauses
from segnet.training.tcn.targets import FRAME_SHIFT, TcnTargets, no_speech_targets
from segnet.training.tcn.teacher import Teacher

RATE = 16_000


@pytest.fixture(scope="module")
def teacher():
    return Teacher("open")


@pytest.fixture(scope="module")
def sentences():
    return corpora.demo().utterances[:4]


def folder_of(sentences, root, texts=()):
    for number, sentence in enumerate(sentences):
        shutil.copy(sentence.recording.path, root / f"{number}{sentence.recording.path.suffix}")
    for number, text in enumerate(texts):
        (root / f"{number}.txt").write_text(text)
    return root


def text_of(sentence):
    return " ".join(sentence.annotation["words"].labels)


def targets_of(example):
    return example.targets(np.arange(0, example.duration, FRAME_SHIFT))


def tone(seconds, hertz=125, level=0.5):
    return (level * np.sin(2 * np.pi * hertz * np.arange(round(seconds * RATE)) / RATE)).astype(np.float32)


@pytest.mark.parametrize("with_text", [False, True])
def test_pseudo_labels_peak_at_the_true_boundaries(teacher, sentences, tmp_path, with_text):
    folder_of(sentences, tmp_path, map(text_of, sentences) if with_text else ())
    examples = corpus_examples((corpora.transcribed if with_text else corpora.audio)(tmp_path), teacher)
    for sentence, example in zip(sentences, examples, strict=True):
        targets, phones = targets_of(example), sentence.annotation["phones"]
        frames = (np.array(phones.edges) / FRAME_SHIFT).round().astype(int)
        near = targets["phonemic"].take(frames[:, None] + np.arange(-4, 5), mode="clip").max(axis=1)
        assert (near > 0.3).mean() > 0.65
        assert (targets["phonemic"] > 0.3).mean() < 0.4
        assert targets["speech"][frames[1] : frames[-2]].mean() > 0.9
        assert not targets["speech"][: frames[0] - 12].any()
        assert (targets["english"][frames[1]] != IGNORE) == with_text


def test_a_transcript_that_does_not_fit_teaches_nothing_but_its_audio_does(teacher, sentences, tmp_path):
    folder_of(sentences[:2], tmp_path, [text_of(sentences[0]), text_of(sentences[3])])
    with pytest.warns(SegnetWarning, match="could not align 1 of the transcripts"):
        right, wrong = map(targets_of, corpus_examples(corpora.transcribed(tmp_path), teacher))
    assert (right["english"] != IGNORE).all()
    assert (wrong["english"][wrong["speech"] == 1] == IGNORE).mean() > 0.9
    assert wrong["phonemic"].max() > 0.5


def test_audio_with_no_times_needs_a_teacher(sentences, tmp_path):
    with pytest.raises(SegnetError, match=r"0\.\w+: no timed labels.*model.teacher"):
        corpus_examples(corpora.audio(folder_of(sentences[:1], tmp_path)))


def test_several_teachers_are_averaged(teacher, sentences):
    recording = sentences[0].recording
    alone = [each.listen(recording).curves["phonemic"] for each in (teacher, Teacher("tcn"))]
    assert not np.allclose(*alone, atol=0.5)
    np.testing.assert_allclose(Teacher(["open", "tcn"]).listen(recording).curves["phonemic"], np.mean(alone, axis=0))


def test_a_new_network_learns_from_audio_alone(sentences, tmp_path):
    (tmp_path / "raw").mkdir()
    parts = {"raw": {"layout": "audio", "folder": "raw"}}
    folder_of(sentences, tmp_path / "raw")
    network = {"channels": 16, "wide_channels": 16}
    model = {"teacher": "open", "steps": 80, "batch_seconds": 4, "learning_rate": 0.02, "pool": 10, "network": network}
    keys = {f"model.{key}": value for key, value in model.items()} | {"corpus.root": tmp_path, "corpus.parts": parts}
    run = segnet.train(corpus="mix", out=tmp_path / "run", **keys)
    truth = sentences[0].annotation
    found = segnet.load(weights=run.weights)(read_audio(sentences[0].recording, RATE), RATE)
    assert boundary_counts(truth["phones"], found["phones"], truth.duration, 0.02).f1 > 0.55
    assert load_weights(run.weights).about["licence"] == "CC BY 4.0"


def test_phones_beside_a_pause_are_trimmed_to_their_sound_and_faint_ones_dropped():
    samples = np.concatenate([tone(0.2, level=1e-3), tone(0.1, level=0), tone(0.4), tone(0.3, level=0.01)])
    phones = Tier("phones", [Interval(0.0, 0.2, "h"), Interval(0.2, 0.5, "a"), Interval(0.5, 0.9, "m")])
    levels = frame_levels(samples)
    kept = trim_at_pauses(drop_faint(phones, levels), levels)
    assert list(kept.labels) == ["a", "m"]
    assert list(kept.edges) == pytest.approx([0.3, 0.5, 0.7], abs=0.011)


@pytest.mark.parametrize("with_text", [False, True])
def test_trimming_at_pauses_can_be_turned_off(sentences, tmp_path, with_text):
    folder_of(sentences, tmp_path, map(text_of, sentences) if with_text else ())
    corpus = (corpora.transcribed if with_text else corpora.audio)(tmp_path)
    splits = [Split(corpus, replace(corpus, utterances=()))]
    trimmed, whole = (
        np.concatenate([targets_of(each)["speech"] for each in TcnModule("open", trim_pauses=trim).examples(splits)])
        for trim in (True, False)
    )
    assert trimmed.sum() < whole.sum()
    assert whole[trimmed == 1].all()


def test_lengthening_keeps_the_pitch_and_says_where_each_sample_came_from():
    samples = np.concatenate([tone(0.1, 1000), tone(0.2), tone(0.1, 1000)])
    longer, origins = lengthen(samples, np.array([[1600, 4800]]), np.array([8000]))
    assert len(longer) - len(samples) == pytest.approx(8000, abs=220)
    np.testing.assert_allclose(longer[1600:-1600], tone((len(longer) - 3200) / RATE), atol=1e-3)
    assert (np.diff(origins) >= 0).all()
    np.testing.assert_array_equal(samples[origins[-1600:]], longer[-1600:])


def test_a_drawn_out_sound_is_speech_throughout_with_no_boundary_inside(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.pad(tone(0.08), 4800), RATE)
    vowel = Tier("speech", [Interval(0.3, 0.38, "a")])
    targets = TcnTargets({"speech": vowel, "syllable": vowel}, None)
    example = Example(Recording("a", tmp_path / "a.wav"), 0.68, targets, sustained=np.array([[0.3, 0.38]]))
    batch = Scenes([example], no_speech_targets(), Augmentation(drawn_out=1), 80, 64, 0)[0]
    loud = np.abs(batch["waveforms"].numpy()).reshape(len(batch["speech"]), -1, 80).max(axis=-1) > 0.05
    speech = batch["speech"].numpy() == 1
    sounds = np.count_nonzero(np.diff(speech.astype(int), prepend=0) == 1)
    assert speech.sum() * FRAME_SHIFT / sounds > 0.2
    assert speech[loud].mean() > 0.97
    assert batch["syllable"].clamp(min=0).sum() / sounds < 2 * 7  # two peaks, each of about six frames
