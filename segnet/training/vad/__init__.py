"""Training `vad`."""

from segnet.training.vad.recipe import train_vad

__all__ = ["train_vad"]
