"""The networks as they are exported: from waveforms to probabilities, with what a program needs to decode them."""

import copy
import math
from dataclasses import asdict
from typing import Any

import torch
from torch import Tensor, nn

from segnet.dsp.mel import MelPower
from segnet.errors import SegnetError
from segnet.methods import vad
from segnet.methods.events import EventsMethod
from segnet.methods.tcn import method as tcn
from segnet.models.heads import BINARY_HEADS, CLASS_HEADS
from segnet.models.vad import History, VadNetwork


class Graph(nn.Module):
    """A method's network. `inputs` and `outputs` name its tensors and their axes, and `metadata` says how to read them.

    An axis is a name if its size is free, and a number if it is not.
    """

    inputs: dict[str, tuple[str | int, ...]]
    outputs: dict[str, tuple[str | int, ...]]

    def __init__(self, method: tcn.TcnMethod | vad.VadMethod | EventsMethod) -> None:
        super().__init__()
        self.network = copy.deepcopy(method.network)
        for parent in list(self.network.modules()):
            for name, child in parent.named_children():
                if isinstance(child, MelPower):
                    setattr(parent, name, _MatrixMelPower(child))
        self.inputs = {"waveform": ("batch", "samples")}
        self.metadata: dict[str, Any] = {"sample_rate": method.sample_rate, "frame_step": method.time(1)}
        if not isinstance(method, EventsMethod):
            self.metadata |= {"min_speech": method.min_speech, "min_pause": method.min_pause}


class TcnGraph(Graph):
    """The heads that the weights were trained for."""

    def __init__(self, method: tcn.TcnMethod) -> None:
        super().__init__(method)
        classes = CLASS_HEADS if "phones" in method.tiers else {}
        self.outputs = {head: ("batch", "frames") for head in BINARY_HEADS if head in method.thresholds}
        self.outputs |= {head: ("batch", len(values), "frames") for head, values in classes.items()}
        self.metadata |= {
            "thresholds": {head: _probability(logit) for head, logit in method.thresholds.items()},
            "upper_threshold": _probability(method.thresholds["speech"] + tcn.HYSTERESIS),
            "peak_distances": tcn.PEAK_DISTANCE,
            "convention": method.convention,
            "classes": classes,
        }

    def forward(self, waveform: Tensor) -> tuple[Tensor, ...]:
        heads, _ = self.network(waveform, _lengths(waveform), heads=self.outputs)
        return tuple(heads[name].exp() if name in CLASS_HEADS else heads[name].sigmoid() for name in self.outputs)


class EventsGraph(Graph):
    """For each tier, the probabilities of a start, of an end, of no event, and of each label."""

    def __init__(self, method: EventsMethod) -> None:
        if not set(method.specification.inputs) <= {"mel", "hidden"}:
            raise SegnetError(f"{method.weights.source}: only the inputs mel and hidden can be exported")
        super().__init__(method)
        targets = method.specification.targets
        self.outputs = {f"tier_{number}": ("batch", target.size, "frames") for number, target in enumerate(targets)}
        self.metadata |= {
            "tiers": [asdict(target) for target in targets],
            "thresholds": {name: _probability(logit) for name, logit in method.thresholds.items()},
            "within": method.within,
        }

    def forward(self, waveform: Tensor) -> tuple[Tensor, ...]:
        tiers, _ = self.network(waveform, _lengths(waveform))
        return tuple(torch.cat([logits[:, :2].sigmoid(), logits[:, 2:].softmax(dim=1)], dim=1) for logits in tiers)


class VadGraph(Graph):
    """Whole recordings."""

    def __init__(self, method: vad.VadMethod) -> None:
        super().__init__(method)
        self.outputs = {"speech": ("batch", "frames")}
        self.metadata |= {
            "thresholds": {"speech": _probability(method.threshold)},
            "upper_threshold": _probability(method.threshold + vad.HYSTERESIS),
            "reach": method.time(method.reach),
        }

    def forward(self, waveform: Tensor) -> Any:
        return self.network(waveform, _lengths(waveform))[0].sigmoid()


class StreamingVadGraph(VadGraph):
    """Pieces of whole frames, with the state that one piece leaves for the next."""

    network: VadNetwork

    def __init__(self, method: vad.VadMethod) -> None:
        super().__init__(method)
        history = History()
        method.network.advance(torch.zeros(1, method.hop), history)
        size = history.packed().shape[1]
        self.inputs["state"] = self.outputs["next_state"] = ("batch", size)
        self.metadata |= {"state_size": size, "lag": method.network.lag}

    def forward(self, waveform: Tensor, state: Tensor) -> Any:  # type: ignore[override]
        history = History(state)
        return self.network.advance(waveform, history).sigmoid(), history.packed()


class _MatrixMelPower(MelPower):
    """The Fourier transform as a matrix product. Every runtime has that, and ONNX Runtime's own transform is slower."""

    basis: Tensor

    def __init__(self, mel: MelPower) -> None:
        super().__init__(len(mel.filters), len(mel.window), mel.hop)
        self.filters = mel.filters
        spectra = torch.fft.rfft(torch.diag(mel.window.double()))[:, : mel.filters.shape[1]]
        self.register_buffer("basis", torch.cat([spectra.real, spectra.imag], dim=1).float())

    def of_frames(self, frames: Tensor) -> Tensor:
        real, imaginary = (frames @ self.basis).square().chunk(2, dim=-1)
        return ((real + imaginary) @ self.filters.T).mT


def _lengths(waveform: Tensor) -> Tensor:
    return torch.full((waveform.shape[0],), waveform.shape[1], dtype=torch.int64)  # torch 2.9 would export floats


def _probability(logit: float) -> float:
    return 1 / (1 + math.exp(-logit))
