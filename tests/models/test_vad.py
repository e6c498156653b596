import numpy as np
import pytest
import torch

import segnet
from segnet import corpora, io
from segnet.dsp import pad_batch
from segnet.evaluation import speech_counts
from segnet.models.vad import History
from segnet.phonetics.derived_tiers import speech_of
from segnet.training import noise


@pytest.fixture(scope="module")
def segmenter():
    return segnet.load("vad", device="cpu")


@pytest.fixture(scope="module")
def speech():
    x = np.concatenate([io.read_audio(each.recording, 16_000) for each in corpora.demo().utterances[:3]])
    return torch.from_numpy(x) + 1e-3 * torch.randn(len(x), generator=torch.Generator().manual_seed(0))


def test_a_frame_hears_100_ms_ahead_and_no_further_back_than_the_receptive_field(segmenter, speech):
    network, frame = segmenter.method.network, 300
    x, lengths = pad_batch([speech])
    (gradient,) = torch.autograd.grad(network(x.requires_grad_(), lengths)[0][0, frame], x)
    offsets = gradient[0].nonzero()[:, 0] - frame * network.hop
    assert 1_500 < offsets.max() < 1_600
    assert offsets.min() > -network.receptive_field * network.hop


@torch.no_grad()
def test_pieces_with_their_state_give_the_logits_of_the_whole(segmenter, speech):
    network, x = segmenter.method.network, speech[None, : 320 * 400]
    state, logits = None, []
    for piece in x.split([320 * frames for frames in (1, 1, 7, 250, 2, 139)], dim=1):
        logits.append(network.advance(piece, history := History(state)))
        state = history.packed()
    torch.testing.assert_close(torch.cat(logits, dim=1), network.advance(x, History()), atol=1e-3, rtol=0)


@pytest.mark.parametrize(("gain", "offset"), [(1e-3, 0), (30, 0), (1, 0.2)])
def test_gain_and_offset_move_no_edge(segmenter, speech, gain, offset):
    expected = segmenter(speech, 16_000)["speech"].edges
    assert segmenter(speech * gain + offset, 16_000)["speech"].edges == pytest.approx(expected, abs=0.021)


@pytest.mark.parametrize("make", [noise.coloured_noise, noise.melody, noise.impacts, noise.hum])
def test_speech_is_found_in_noise_and_noise_alone_is_not_speech(segmenter, make):
    random, utterance = np.random.default_rng(5), corpora.demo().utterances[20]
    x = np.pad(io.read_audio(utterance.recording, 16_000), (0, 48_000))
    sound = make(len(x), random)
    assert not segmenter(sound / np.abs(sound).max(), 16_000)["speech"]
    found = segmenter(x + sound / sound.std() * x.std() / 3, 16_000)
    assert speech_counts(speech_of(utterance.annotation, 0.2), found["speech"], found.duration).f1 > 0.9
