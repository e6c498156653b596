"""Training phone HMMs from transcripts."""

from segnet.training.hmm.recipe import train_hmm

__all__ = ["train_hmm"]
