"""Scores, plots and reports."""

from segnet.evaluation.comparison import Comparison
from segnet.evaluation.metrics import Counts, alignment_errors, boundary_counts, share_within, speech_counts
from segnet.evaluation.plotting import plot
from segnet.evaluation.report import write_report

__all__ = [
    "Comparison",
    "Counts",
    "alignment_errors",
    "boundary_counts",
    "plot",
    "share_within",
    "speech_counts",
    "write_report",
]
