"""Training `tcn` and `wav2vec2`."""

from segnet.training.tcn.recipe import train_tcn

__all__ = ["train_tcn"]
