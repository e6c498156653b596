import pytest
import torch

from segnet.training.tcn.muon import Muon


@pytest.mark.parametrize("shape", [(8, 24), (24, 8)])
def test_muon_moves_a_matrix_as_torch_s_own_does(shape):
    torch.manual_seed(0)
    start = torch.randn(shape)
    ours, theirs = (start.clone().requires_grad_() for _ in range(2))
    optimisers = Muon([ours], 0.05, 0.1), torch.optim.Muon([theirs], 0.05, 0.1, adjust_lr_fn="match_rms_adamw")
    for _ in range(5):
        ours.grad = theirs.grad = torch.randn(shape)
        for optimiser in optimisers:
            optimiser.step()
    assert (ours - theirs).norm() < 0.03 * (theirs - start).norm()
