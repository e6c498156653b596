"""`segnet train`."""

from omegaconf import DictConfig

import segnet
from segnet.cli import sweeps
from segnet.cli.call import call

finish_sweep = sweeps.finish_sweep


def run(config: DictConfig) -> float:
    """Return the validation score, for a sweep to maximise."""
    return call(segnet.train, config, trial=sweeps.is_sweeping()).score
