"""What holds for every module that `segnet.dsp` exports and every method in configs/method. Both are discovered."""

import copy
import functools
import importlib
import pkgutil
from itertools import pairwise

import numpy as np
import pytest
import torch
from torch import nn
from torch._subclasses.fake_tensor import FakeTensorMode

from segnet import corpora, dsp, io
from segnet.dsp import pad_batch
from segnet.methods.base import Method
from segnet.methods.registry import build_method, method_class, method_config, method_names

MODULES = [name for name in dsp.__all__ if isinstance(getattr(dsp, name), type)]
METHODS = method_names()
BLIND = [name for name in METHODS if method_class(method_config(name)).can("decode")]
every_stage = pytest.mark.parametrize("name", MODULES + METHODS)
every_blind_method = pytest.mark.parametrize("name", BLIND)


@functools.cache
def build(name):
    if name in MODULES:
        return getattr(dsp, name)().eval()
    return build_method(name, **{"encoder": tiny_encoder()} if "encoder" in method_config(name) else {})


def tiny_encoder():
    """The bundled head's encoder, with its real width and depth but hardly any weights, and nothing to download."""
    transformers = pytest.importorskip("transformers")
    from segnet.models.encoder import FrozenEncoder
    from segnet.models.weights import load_weights

    layers = load_weights("wav2vec2").config["encoder"]["layers"]
    sizes = {
        "num_hidden_layers": max(layers),
        "intermediate_size": 8,
        "conv_dim": [8] * 7,
        "num_conv_pos_embeddings": 4,
    }
    torch.manual_seed(0)
    model = transformers.Wav2Vec2Model(transformers.Wav2Vec2Config(**sizes))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(transformers.AutoModel, "from_pretrained", lambda *args, **kwargs: model)
        return FrozenEncoder("tiny", layers)


@functools.cache
def sentence(rate):
    """Synthetic speech over a little noise, which keeps ties out of maxima and medians."""
    speech = torch.from_numpy(io.read_audio(corpora.demo().utterances[0].recording, rate))
    return speech + 1e-3 * torch.randn(len(speech), generator=torch.Generator().manual_seed(0))


def example(stage, share):
    """Return one input of the kind that a stage takes: `share` of a second of speech, or of 200 frames."""
    takes = getattr(stage, "takes", "waveform")
    if takes == "waveform":
        rate = getattr(stage, "sample_rate", 16_000)
        return sentence(rate)[rate // 10 :][: int(share * rate)].clone()
    frames = int(share * 200)
    generator = torch.Generator().manual_seed(frames)
    bands = (0.3 * torch.randn(6, frames, generator=generator)).cumsum(-1).sigmoid() + 0.01
    bands *= 0.55 - 0.5 * torch.cos(torch.arange(frames) / 9)  # swells, from a quiet start
    return bands if takes == "bands" else bands[0].clone()


def run(stage, x, lengths):
    """Return a stage's outputs by name, with their lengths."""
    y, lengths = stage(x, lengths)
    return y if isinstance(y, dict) else {"output": y}, lengths


def assert_alike(actual, expected, tolerance, outliers=0.0, rounding=1e-12):
    """Compare to `tolerance` of the largest value. The share `outliers` may fall the other side of a hard step."""
    assert actual.shape == expected.shape
    if expected.numel():
        wrong = ~((actual - expected).abs() <= tolerance * expected.abs().max() + rounding)
        assert wrong.float().mean() <= outliers, f"{wrong.sum()} of {wrong.numel()} values differ"


def annotate(method, waveform):
    with torch.no_grad():
        curves, _ = method(*pad_batch([waveform]))
    return method.decode({key: curve[0].numpy() for key, curve in curves.items()}, len(waveform) / method.sample_rate)


def test_every_module_of_the_package_is_exported():
    files = [importlib.import_module(f"segnet.dsp.{each.name}") for each in pkgutil.iter_modules(dsp.__path__)]
    classes = {item for file in files for item in vars(file).values() if isinstance(item, type)}
    assert {each.__name__ for each in classes if issubclass(each, nn.Module) and each.__name__[0] != "_"} == set(
        MODULES
    )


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
    if name == "ZeroCrossingRate":  # a count, unless it is given a softness
        return
    total = sum((curve * torch.linspace(1, 2, curve.shape[-1])).sum() for curve in curves.values())
    gradient, *learnt = torch.autograd.grad(
        total, [x, *(p for p in stage.parameters() if p.requires_grad)], allow_unused=True
    )
    assert all(each.isfinite().all() for each in (gradient, *learnt) if each is not None)
    assert gradient[0].any()
    assert not gradient[2, ..., lengths[2] :].any(), "the padding has a gradient"


@every_stage
@torch.no_grad()
def test_nothing_is_left_on_the_cpu_or_read_by_the_host(name):
    stage = build(name)
    if hasattr(stage, "encoder"):
        pytest.skip("the pretrained encoder takes one item at a time, by its length")
    shape = example(stage, 0.04).shape
    with FakeTensorMode():
        tensors = (*stage.named_parameters(), *stage.named_buffers())
        state = {key: torch.empty(value.shape, dtype=value.dtype, device="cuda") for key, value in tensors}
        inputs = torch.empty(2, *shape, device="cuda"), torch.empty(2, dtype=torch.int64, device="cuda")
        curves, counts = run(lambda *args: torch.func.functional_call(stage, state, args), *inputs)
    assert all(tensor.device.type == "cuda" for tensor in (*curves.values(), counts))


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
@pytest.mark.parametrize("seed", range(3))
def test_intervals_are_ordered_and_inside_the_audio_wherever_it_is_cut(name, seed):
    method = build(name)
    rate = method.sample_rate
    start, length = np.random.default_rng(seed).integers([0, rate // 2], [rate // 2, rate])
    annotation = annotate(method, sentence(rate)[start : start + length])
    for tier in annotation.interval_tiers:
        assert all(0 <= interval.start < interval.end <= annotation.duration for interval in tier)
        assert all(first.end <= second.start for first, second in pairwise(tier))
