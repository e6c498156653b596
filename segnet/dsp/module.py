"""The base of the modules that take a padded batch with its lengths."""

from typing import Any

import torch
from torch import Tensor, nn

from segnet.errors import SegnetError


class BatchModule(nn.Module):
    """Called with `lengths`, it returns its output and the new lengths.

    Called with a tensor alone, it takes every item as whole and returns the output alone, so it fits `nn.Sequential`.
    """

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if not arguments:
            return super().__call__(**keywords)
        x, *others = arguments
        x = self._checked(x)
        if others or "lengths" in keywords:
            return super().__call__(x, *others, **keywords)
        lengths = torch.full((len(x),), x.shape[-1], device=x.device)
        return super().__call__(x, lengths, **keywords)[0]

    def _checked(self, x: Tensor) -> Tensor:
        return x


class WaveformModule(BatchModule):
    """Takes waveforms (batch, samples), or (batch, 1, samples) as torchaudio has them."""

    def _checked(self, x: Tensor) -> Tensor:
        if x.ndim == 3 and x.shape[1] == 1:
            return x[:, 0]
        if x.ndim != 2:
            name, shape = type(self).__name__, tuple(x.shape)
            raise SegnetError(f"{name} takes waveforms (batch, samples), not {shape}; mix or choose one channel")
        return x
