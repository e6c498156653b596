"""Scores against reference labels, their report, and measures of timing."""

from segnet.evaluation.command import EvaluateResult, evaluate
from segnet.evaluation.comparison import Comparison
from segnet.evaluation.metrics import Counts, alignment_errors, boundary_counts, share_within, speech_counts
from segnet.evaluation.report import write_report
from segnet.evaluation.timing import StatsResult, stats
from segnet.plotting import plot

__all__ = [
    "Comparison",
    "Counts",
    "EvaluateResult",
    "StatsResult",
    "alignment_errors",
    "boundary_counts",
    "evaluate",
    "plot",
    "share_within",
    "speech_counts",
    "stats",
    "write_report",
]
