"""What holds for every module that `segnet.dsp` exports and every method in configs/method. Both are discovered."""

import copy
import importlib
import inspect
import pkgutil
from itertools import pairwise

import numpy as np
import pytest
import torch
from torch import nn
from torch._subclasses.fake_tensor import FakeTensorMode
from torch.utils._python_dispatch import TorchDispatchMode

from segnet import dsp
from segnet.dsp import pad_batch
from segnet.methods.base import Method
from segnet.models.tcn import Convolution
from segnet.models.vad import CausalConvolution
from tests.stages import BLIND, METHODS, MODULES, build, example, run, sentence

COUNTS = ("ZeroCrossingRate", "crossings", "candidate")
"""The outputs that count or mark something, and so have no gradient."""
every_stage = pytest.mark.parametrize("name", MODULES + METHODS)
every_blind_method = pytest.mark.parametrize("name", BLIND)


def assert_alike(actual, expected, tolerance, outliers=0.0, rounding=1e-12):
    """Compare to `tolerance` of the largest value. The share `outliers` may fall the other side of a hard step."""
    assert actual.shape == expected.shape
    if expected.numel():
        wrong = ~((actual - expected).abs() <= tolerance * expected.abs().max() + rounding)
        assert wrong.float().mean() <= outliers, f"{wrong.sum()} of {wrong.numel()} values differ"


def annotate(method, waveform, forward=None):
    with torch.no_grad():
        curves, _ = (forward or method.forward_for_decode)(*pad_batch([waveform]))
    return method.decode({key: curve[0].numpy() for key, curve in curves.items()}, len(waveform) / method.sample_rate)


def test_every_module_of_the_package_is_exported():
    files = [importlib.import_module(f"segnet.dsp.{each.name}") for each in pkgutil.iter_modules(dsp.__path__)]
    classes = {item for file in files for item in vars(file).values() if isinstance(item, type)}
    modules = {each.__name__ for each in classes if issubclass(each, nn.Module) and each.__name__[0] != "_"}
    assert modules - {"BatchModule", "WaveformModule"} == set(MODULES)  # those two are base classes


@pytest.mark.parametrize("name", MODULES)
def test_every_argument_has_a_default_and_is_explained(name):
    module = getattr(dsp, name)
    arguments = inspect.signature(module).parameters.values() if module.__init__ is not nn.Module.__init__ else []
    assert [
        each.name for each in arguments if each.default is each.empty or f" {each.name}: " not in module.__doc__
    ] == []


@every_stage
@torch.no_grad()
def test_a_batch_gives_what_its_items_give_alone(name):
    stage = build(name)
    whole = example(stage, 1.0)
    items = [example(stage, 0.613), whole, whole[..., :0], whole[..., :1], 0.01 * example(stage, 0.087)]
    batch, lengths = pad_batch(items)
    for row, length in zip(batch, lengths, strict=True):
        row[..., length:] = 3 + torch.arange(batch.shape[-1] - length) % 7  # padding need not be zeros
    together, counts = run(stage, batch, lengths)
    for index, item in enumerate(items):
        alone, count = run(stage, *pad_batch([item]))
        assert counts[index] == count[0]
        for key, curve in alone.items():
            assert_alike(
                together[key][index, ..., : count[0]], curve[0], 1e-3, rounding=1e-5 * together[key].abs().max()
            )
            assert not together[key][index, ..., count[0] :].any(), f"{key} is not zero in the padding"


@every_stage
@pytest.mark.parametrize("length", [0, 1])
@torch.no_grad()
def test_the_shortest_inputs_give_as_many_frames(name, length):
    stage = build(name)
    curves, counts = run(stage, *pad_batch([example(stage, 0.5)[..., :length]] * 2))
    assert counts.tolist() == [length, length]
    for curve in curves.values():
        assert curve.shape[0] == 2 and curve.shape[-1] == length and curve.isfinite().all()


@every_stage
@torch.no_grad()
def test_float32_agrees_with_float64(name):
    stage = build(name)
    x, lengths = pad_batch([example(stage, 0.8)])
    single, _ = run(stage, x, lengths)
    double, _ = run(copy.deepcopy(stage).double(), x.double(), lengths)
    for key, curve in double.items():
        assert (single[key].dtype, curve.dtype) == (torch.float32, torch.float64)
        assert_alike(single[key].double(), curve, 2e-3, outliers=0.01)


@every_stage
def test_values_and_gradients_are_finite_for_speech_zeros_and_padding(name):
    stage = build(name)
    speech = example(stage, 0.3)
    x, lengths = pad_batch([speech, torch.zeros_like(speech), example(stage, 0.2), speech[..., :0]])
    curves, _ = run(stage, x.requires_grad_(), lengths)
    assert all(curve.isfinite().all() for curve in curves.values())
    learnt = [each for each in stage.parameters() if each.requires_grad]
    for key, curve in curves.items():
        total = (curve * torch.linspace(1, 2, curve.shape[-1])).sum()
        found = (
            torch.autograd.grad(total, [x, *learnt], allow_unused=True, retain_graph=True) if total.grad_fn else [None]
        )
        gradient = torch.zeros_like(x) if found[0] is None else found[0]
        assert all(each.isfinite().all() for each in found if each is not None), key
        is_constant = curve[0].min() == curve[0].max()  # as a fixed threshold is
        assert gradient[0].any() or is_constant or name in COUNTS or key in COUNTS, f"{key} has no gradient"
        assert not gradient[2, ..., lengths[2] :].any(), f"the padding has a gradient from {key}"


class Launches(TorchDispatchMode):
    """Counts the kernels that a GPU would run, and the times that the host would wait for it."""

    kernels = waits = 0

    def __torch_dispatch__(self, operator, types, args=(), kwargs=None):
        result = operator(*args, **kwargs or {})
        if isinstance(result, torch.Tensor | tuple | list) and not operator.is_view:
            from_gpu = any(isinstance(each, torch.Tensor) and each.is_cuda for each in args)
            self.kernels += 1
            self.waits += operator.namespace == "segnet" or (from_gpu and getattr(result, "is_cpu", False))
        return result


@every_stage
@torch.no_grad()
def test_a_minute_on_a_gpu_takes_few_kernels_and_waits_only_for_a_recursion(name):
    stage = build(name)
    *channels, frames = example(stage, 1.0).shape
    with FakeTensorMode():  # which raises if the host reads a value, or a tensor is left on the CPU
        tensors = (*stage.named_parameters(), *stage.named_buffers())
        state = {key: torch.empty(value.shape, dtype=value.dtype, device="cuda") for key, value in tensors}
        inputs = torch.empty(2, *channels, 60 * frames, device="cuda"), torch.empty(2, dtype=torch.int64, device="cuda")
        with Launches() as launches:
            curves, counts = run(lambda *args: torch.func.functional_call(stage, state, args), *inputs)
    assert all(tensor.device.type == "cuda" for tensor in (*curves.values(), counts))
    assert 0 < launches.kernels < 700
    assert launches.waits == sum(isinstance(part, dsp.FuzzySmoother | dsp.SpectralDensity) for part in stage.modules())


@pytest.mark.parametrize("name", ["FuzzySmoother", "SpectralDensity"])
def test_a_recursion_that_needs_a_gradient_stays_on_its_device(name):
    stage = copy.deepcopy(build(name)).to("meta")
    x, lengths = (each.to("meta") for each in pad_batch([example(stage, 0.02)]))
    with Launches() as launches:
        y, _ = stage(x.requires_grad_(), lengths)
    assert y.is_meta and y.requires_grad and launches.waits == 0


@every_stage
@torch.no_grad()
def test_half_precision_changes_nothing_but_a_convolutional_network(name):
    stage = build(name)
    x, lengths = pad_batch([example(stage, 0.25)])
    with torch.autocast("cpu", torch.float16):
        half, _ = run(stage, x, lengths)
    has_network = any(isinstance(part, Convolution | CausalConvolution) for part in stage.modules())
    for key, curve in run(stage, x, lengths)[0].items():
        assert half[key].dtype == torch.float32
        assert_alike(half[key], curve, 0.02 if has_network else 1e-6)


@every_stage
@pytest.mark.skipif(not torch.cuda.is_available(), reason="needs a CUDA device")
@torch.no_grad()
def test_cuda_agrees_with_the_cpu(name):
    stage = build(name)
    x, lengths = pad_batch([example(stage, 0.8), example(stage, 0.5)])
    on_cuda, _ = run(copy.deepcopy(stage).cuda(), x.cuda(), lengths.cuda())
    for key, curve in run(stage, x, lengths)[0].items():
        assert_alike(on_cuda[key].cpu(), curve, 1e-2, outliers=0.02)


@pytest.mark.parametrize("name", METHODS)
def test_frames_follow_from_the_hop(name):
    method = build(name)
    assert isinstance(method, Method) and method.context > 0
    with torch.no_grad():
        _, counts = method(*pad_batch([sentence(method.sample_rate)[: 9 * method.hop + extra] for extra in (0, 1)]))
    assert counts.tolist() == [9, 10]


@every_blind_method
@pytest.mark.parametrize("kind", ["zeros", "offset", "faint noise", "one sample", "shorter than a window"])
def test_no_speech_gives_empty_tiers(name, kind):
    method = build(name)
    if hasattr(method, "encoder") and kind == "faint noise":
        pytest.skip("needs the pretrained encoder")
    rate = method.sample_rate
    waveform = {
        "zeros": torch.zeros(rate),
        "offset": torch.full((rate,), 0.1),
        "faint noise": 1e-4 * torch.randn(3 * rate, generator=torch.Generator().manual_seed(0)),
        "one sample": torch.ones(1),
        "shorter than a window": sentence(rate)[rate // 2 :][: rate // 250],
    }[kind]
    annotation = annotate(method, waveform)
    assert list(annotation) == list(method.tiers)
    assert not any(annotation.interval_tiers)


@every_blind_method
def test_leaving_out_what_the_decoder_does_not_read_changes_no_tier(name):
    method = build(name)
    speech = example(method, 1.0)
    spared, whole = annotate(method, speech), annotate(method, speech, method.forward)
    for tier in whole.interval_tiers:
        assert spared[tier.name].labels == tier.labels
        assert spared[tier.name].edges == pytest.approx(tier.edges, abs=1e-6)


@every_blind_method
@pytest.mark.parametrize("seed", range(3))
def test_intervals_are_ordered_and_inside_the_audio_wherever_it_is_cut(name, seed):
    method = build(name)
    rate = method.sample_rate
    start, length = np.random.default_rng(seed).integers([0, rate // 2], [rate // 2, rate])
    annotation = annotate(method, sentence(rate)[start : start + length])
    for tier in annotation.interval_tiers:
        assert all(0 <= interval.start < interval.end <= annotation.duration for interval in tier)
        assert all(first.end <= second.start for first, second in pairwise(tier))
