"""Forced alignment: from a transcript and an acoustic model's scores to tiers.

`align_posteriors` takes the output of any frame classifier. `force_align` takes `Evidence`, in which the states of
each sound, the boundary scores and the penalties can all be set.
"""

from segnet.align.edges import Timing
from segnet.align.evidence import Evidence
from segnet.align.forced import force_align
from segnet.align.graph import Penalties, State, Topology
from segnet.align.posteriors import align_posteriors

__all__ = ["Evidence", "Penalties", "State", "Timing", "Topology", "align_posteriors", "force_align"]
