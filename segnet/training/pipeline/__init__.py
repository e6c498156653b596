"""Labelling a corpus from its transcripts with HMMs, rules and the MLP."""

from segnet.training.pipeline.recipe import train_pipeline

__all__ = ["train_pipeline"]
