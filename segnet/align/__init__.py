"""Forced alignment: from a transcript and a model's scores to tiers."""
