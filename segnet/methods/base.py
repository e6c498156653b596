"""The interface that every method has."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from torch import Tensor, nn

from segnet.annotation import Annotation, Seconds, Tier
from segnet.dsp.frames import frame_time
from segnet.errors import SegnetError
from segnet.phonetics import Inventory, Transcript

Curves: TypeAlias = dict[str, NDArray[np.floating]]
"""One recording's part of what `Method.forward` gave: named arrays (frames,) or (channels, frames), unpadded."""


class Method(nn.Module):
    """A way to find boundaries, in two halves.

    `forward` turns a padded batch into curves, on any device, differentiably. `decode`, `align` and `refine` turn one
    recording's curves into tiers, on the CPU. A method overrides those of the three that it can do.

    The first line of a method's docstring is what `segnet methods` shows.
    """

    sample_rate: int = 16_000
    hop: int
    """Samples from one frame of the curves to the next."""
    context: Seconds
    """How far to either side the audio can change a result. The chunks of a long recording overlap by this much."""
    tiers: tuple[str, ...]
    """The names of the tiers that it writes."""
    decoder_keys: tuple[str, ...] = ()
    """The config keys that `forward` does not depend on. A sweep over them reuses the curves."""
    lists_doubts: bool = False
    """Whether `decode` gives the places to check."""
    reads_level: bool = False
    """Whether `align` can use one more curve, `level`: each frame's level in decibels."""
    refines_unknown_speech: bool = False
    """Whether `refine` also takes and moves `spn`, the one phone of a word that an aligner could not pronounce."""
    reads_in_pieces: bool = False
    """Whether `align` and `refine` read curves only as `curve[..., first:stop]`, so that long ones can stay on disk."""

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        """Turn waveforms (batch, samples) into curves (batch, [channels,] frames), with each item's frame count."""
        raise NotImplementedError

    def forward_for_decode(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        """Do as `forward`. A method may override this to leave out the curves that `decode` does not read."""
        return self(waveforms, lengths)

    def decode(self, curves: Curves, duration: Seconds) -> Annotation:
        """Find the tiers with no transcript."""
        raise NotImplementedError

    def decode_within(self, curves: Curves, duration: Seconds, labels: Annotation) -> Annotation:
        """Do as `decode`, given the user's `labels`. A method may search within one of their tiers."""
        return self.decode(curves, duration)

    def align(self, curves: Curves, duration: Seconds, transcript: Transcript) -> Annotation:
        """Place a transcript's words and phones."""
        raise NotImplementedError

    def refine(self, curves: Curves, duration: Seconds, phones: Tier, inventory: Inventory) -> Annotation:
        """Move the edges of `phones`, which holds no silence. The result's `phones` has the same labels, in order."""
        raise NotImplementedError

    @classmethod
    def can(cls, task: str) -> bool:
        """Say whether the method can `decode`, `align` or `refine`."""
        return getattr(cls, task) is not getattr(Method, task)

    def finish(self, annotation: Annotation) -> Annotation:
        """Add what only a whole recording shows, once the tiers of its chunks have been joined."""
        return annotation

    def time(self, frame: Any) -> Any:
        """Return the time in seconds of a frame of the curves. Frames may be fractional, and arrays."""
        return frame_time(frame, self.hop, self.sample_rate)

    def panels(self, curves: Curves) -> Curves:
        """Choose and title the curves that are worth plotting."""
        return curves


def sensitivity_shift(sensitivity: float) -> float:
    """Return by how many nats a `sensitivity`, from 0 to 1, lowers a trained method's thresholds."""
    if isinstance(sensitivity, str) or not 0 <= sensitivity <= 1:
        raise SegnetError(f"sensitivity={sensitivity}: give a number from 0 to 1; 0.5 balances precision and recall")
    return 6 * (sensitivity - 0.5)
