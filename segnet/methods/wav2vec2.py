"""The TCN over a frozen pretrained encoder."""

from typing import Any

from torch import Tensor

from segnet.errors import SegnetError
from segnet.methods.tcn.method import TcnMethod
from segnet.models.encoder import MARGIN, WINDOW, FrozenEncoder


class Wav2Vec2Method(TcnMethod):
    """As tcn, over a frozen pretrained encoder: more accurate and far slower. Needs the wav2vec2 extra."""

    kind = "wav2vec2"
    # The confidence is fitted to the small network. One over an encoder is surer of itself, also where it is wrong.
    _caution = 1.75

    def __init__(self, *, encoder: str | FrozenEncoder | None, fast_encoder: bool = True, **keys: Any) -> None:
        super().__init__(**keys)
        trained_on = self.weights.config["encoder"]
        if not isinstance(encoder, FrozenEncoder):
            revision = None if encoder else trained_on.get("revision")
            encoder = FrozenEncoder(encoder or trained_on["name"], trained_on["layers"], revision)
            if fast_encoder:
                encoder.use_int8()
        if encoder.size != self.weights.config["network"]["encoder_size"]:
            raise SegnetError(f"{self.weights.source}: trained over {trained_on['name']}; use that encoder, or retrain")
        self.encoder = encoder
        self.context = max(self.context, (WINDOW + MARGIN) // 50 + 1)

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        curves, counts = self.network(waveforms, lengths, self.encoder(waveforms, lengths))
        return self._without_tones(curves, counts, waveforms, lengths)
