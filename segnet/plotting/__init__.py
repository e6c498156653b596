"""Pictures of recordings with their curves and tiers."""

from segnet.plotting.command import plot as save_plots
from segnet.plotting.recording import plot

__all__ = ["plot", "save_plots"]
