"""Every module of `segnet.dsp` and every method in configs/method, built once, with inputs for them."""

import atexit
import functools
import shutil
import tempfile

import pytest
import torch

from segnet import corpora, dsp, io
from segnet.methods.registry import build_method, method_class, method_config, method_names
from segnet.models.weights import load_weights

MODULES = [name for name in dsp.__all__ if isinstance(getattr(dsp, name), type)]
METHODS = method_names()
BLIND = [name for name in METHODS if method_class(method_config(name)).can("decode")]


@functools.cache
def build(name):
    if name in MODULES:
        return getattr(dsp, name)().eval()
    return build_method(name, **{"encoder": tiny_encoder()} if "encoder" in method_config(name) else {})


def tiny_encoder():
    """An encoder of one random layer that fits the bundled head. It is in a folder, since it is pickled by name."""
    transformers = pytest.importorskip("transformers")
    from segnet.models.encoder import FrozenEncoder

    config = load_weights("wav2vec2").config
    count = len(config["encoder"]["layers"])
    width = config["network"]["encoder_size"] // count
    sizes = {"hidden_size": width, "num_attention_heads": 4, "num_hidden_layers": 1, "intermediate_size": 8}
    torch.manual_seed(0)
    model = transformers.Wav2Vec2Model(
        transformers.Wav2Vec2Config(**sizes, conv_dim=[8] * 7, num_conv_pos_embeddings=4)
    )
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    model.save_pretrained(folder)
    return FrozenEncoder(folder, [1] * count)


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
