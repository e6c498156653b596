"""Scores, plots and reports."""

from segnet.evaluation.metrics import Counts, alignment_errors, boundary_counts, share_within, speech_counts

__all__ = ["Counts", "alignment_errors", "boundary_counts", "share_within", "speech_counts"]
