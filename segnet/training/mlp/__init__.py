"""Training the MLP."""

from segnet.training.mlp.recipe import train_mlp

__all__ = ["train_mlp"]
