import numpy as np
import pytest
import torch
from scipy.stats import multivariate_normal

from segnet.models.adaptation import (
    compose,
    estimate_cmllr,
    estimate_mllr,
    feature_regression,
    log_jacobian,
    move_means,
    transform,
)
from segnet.models.mixtures import Mixtures

STATES, GAUSSIANS, SIZE = 12, 2, 4


@pytest.fixture
def mixtures():
    torch.manual_seed(0)
    shape = (STATES, GAUSSIANS, SIZE)
    return Mixtures(torch.randn(shape[:2]).softmax(-1), 3 * torch.randn(shape), 0.3 + torch.rand(shape))


@pytest.fixture
def matrix(mixtures):
    return (torch.eye(SIZE, SIZE + 1) + 0.15 * torch.randn(SIZE, SIZE + 1)).double()


def draw(mixtures, frames):
    states = torch.randint(STATES, (frames,))
    chosen = states, torch.multinomial(mixtures.weights[states], 1)[:, 0]
    return mixtures.means[chosen] + mixtures.variances[chosen].sqrt() * torch.randn(frames, SIZE), states


def share(mixtures, features, states):
    return mixtures.share(features, torch.arange(len(states)), states, torch.ones(len(states)))


def likelihood(mixtures, features, states):
    return float(mixtures.log_likelihoods(features).gather(1, states[:, None]).mean())


def test_log_likelihoods_equal_scipy(mixtures):
    features = draw(mixtures, 20)[0]
    expected = [
        np.logaddexp.reduce(
            [np.log(float(w)) + multivariate_normal(m, v).logpdf(features) for w, m, v in zip(*state, strict=True)]
        )
        for state in zip(mixtures.weights, mixtures.means.numpy(), mixtures.variances.numpy(), strict=True)
    ]
    np.testing.assert_allclose(mixtures.log_likelihoods(features).T, expected, atol=1e-3)


def test_reestimation_recovers_mixtures_and_leaves_unseen_states(mixtures):
    features, states = draw(mixtures, 60_000)
    features, states = features[states > 0], states[states > 0]
    model = Mixtures(mixtures.weights, mixtures.means + 0.3, 2 * mixtures.variances)
    for _ in range(5):
        model = model.reestimate(model.gather(features, share(model, features, states)), torch.tensor(1e-3))
    torch.testing.assert_close(model.means[1:], mixtures.means[1:], atol=0.2, rtol=0)
    torch.testing.assert_close(model.variances[1:], mixtures.variances[1:], atol=0, rtol=0.25)
    assert torch.equal(model.means[0], mixtures.means[0] + 0.3)


@pytest.mark.parametrize(("frames", "prior"), [(20_000, 0.0), (3, 10.0)])
def test_cmllr_recovers_a_known_transform_and_never_lowers_the_likelihood(mixtures, matrix, frames, prior):
    clean, states = draw(mixtures, frames)
    heard = torch.linalg.solve(matrix[:, :-1], (clean - matrix[:, -1]).T).T.float()
    found, history = torch.eye(SIZE, SIZE + 1).double(), []
    for _ in range(5):
        features = transform(heard, found)
        history.append(likelihood(mixtures, features, states) + log_jacobian(found))
        regression = feature_regression(mixtures, features, share(mixtures, features, states))
        found = compose(estimate_cmllr(regression, prior), found)
    assert np.diff(history).min() > -1e-5
    assert history[-1] > history[0] + 0.1
    if prior == 0:
        torch.testing.assert_close(found, matrix, atol=0.02, rtol=0)


@pytest.mark.parametrize(("frames", "prior"), [(20_000, 0.0), (3, 10.0)])
def test_mllr_recovers_a_known_transform_and_never_lowers_the_likelihood(mixtures, matrix, frames, prior):
    features, states = draw(move_means(mixtures, matrix), frames)
    model, found, history = mixtures, torch.eye(SIZE, SIZE + 1).double(), []
    for _ in range(5):
        history.append(likelihood(model, features, states))
        step = estimate_mllr(model, model.gather(features, share(model, features, states)), prior)
        model, found = move_means(model, step), compose(step, found)
    assert np.diff(history).min() > -1e-5
    assert history[-1] > history[0] + 0.1
    if prior == 0:
        torch.testing.assert_close(found, matrix, atol=0.02, rtol=0)


def test_with_no_frames_both_transforms_are_the_identity(mixtures):
    features, states = torch.zeros(0, SIZE), torch.zeros(0, dtype=torch.long)
    shares, identity = share(mixtures, features, states), torch.eye(SIZE, SIZE + 1).double()
    torch.testing.assert_close(estimate_cmllr(feature_regression(mixtures, features, shares), 100), identity)
    torch.testing.assert_close(estimate_mllr(mixtures, mixtures.gather(features, shares), 100), identity)
