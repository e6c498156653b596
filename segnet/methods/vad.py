"""Voice activity detection by a small causal network."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from segnet.annotation import Seconds
from segnet.decode.hysteresis import Mask, grow
from segnet.methods.base import Curves, sensitivity_shift
from segnet.methods.framed import check_range
from segnet.methods.speech import SpeechDetector
from segnet.models.vad import VadNetwork
from segnet.models.weights import Weights, load_weights

HYSTERESIS = 4.3
"""Speech must somewhere pass its threshold by so many nats."""


class VadMethod(SpeechDetector):
    """Speech alone, from a small, fast network that rejects noise and music; also for live audio.

    Speech is where the logit passes the threshold by `HYSTERESIS`, and up to `reach` seconds around that while it stays
    over the threshold. `configs/method/vad.yaml` explains the other arguments.
    """

    tiers = ("speech",)
    decoder_keys = (*SpeechDetector.decoder_keys, "sensitivity")

    def __init__(
        self,
        *,
        weights: str | Path | Weights = "vad",
        sensitivity: float = 0.5,
        reach: Seconds = 1.0,
        min_pause: Seconds = 0.4,
        min_speech: Seconds = 0.1,
        padding: Seconds = 0.0,
        max_speech: Seconds | None = None,
        endpoints: bool = False,
    ) -> None:
        rate, step = VadNetwork.sample_rate, VadNetwork.hop / VadNetwork.sample_rate
        super().__init__(rate, 2 * step, step, min_speech, min_pause, padding, max_speech, endpoints)
        check_range(0, 60, reach=reach)
        self.weights = load_weights(weights, "vad")
        self.network = self.weights.build(VadNetwork, "network")
        self.threshold = self.weights.decoding["thresholds"]["speech"] - sensitivity_shift(sensitivity)
        self.reach = self.frames(reach)
        rules = reach + min_speech + min_pause + 2 * padding
        self.delay = self.time(self.network.lag + 2) + rules
        self.context = self.time(self.network.receptive_field) + rules

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        logits, counts = self.network(waveforms, lengths)
        return {"speech": logits}, counts

    def mask(self, curves: Curves) -> Mask:
        logits = curves["speech"]
        return grow(logits > self.threshold + HYSTERESIS, logits > self.threshold, self.reach, self.reach)

    def strength(self, curves: Curves) -> NDArray[np.floating]:
        return curves["speech"]

    def panels(self, curves: Curves) -> Curves:
        return {"P(speech)": 0.5 + 0.5 * np.tanh(curves["speech"] / 2)}
