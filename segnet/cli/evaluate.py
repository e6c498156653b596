"""`segnet evaluate`."""

from pathlib import Path

from omegaconf import DictConfig

import segnet
from segnet.cli import sweeps
from segnet.cli.call import call
from segnet.io import Outputs
from segnet.reporting import log

finish_sweep = sweeps.finish_sweep


def run(config: DictConfig) -> float:
    """Score, and return the first system's score for a sweep to maximise."""
    if not sweeps.is_sweeping():
        return call(segnet.evaluate, config, show=print).score
    outputs, path = Outputs(config.overwrite), Path(config.out, "config.yaml")
    outputs.check(path)
    try:
        result = call(segnet.evaluate, config, tuning=True)
    except segnet.FilesFailedError as error:  # the sweep goes on, and its end counts the failures
        result = error.result
    with outputs.write(path) as file:
        file.write(sweeps.reusable_config(config, "method").encode())
    log.info(f"validation score {100 * result.score:.1f}")
    return result.score
