"""`segnet export`."""

from omegaconf import DictConfig

import segnet
from segnet.cli.call import call


def run(config: DictConfig) -> None:
    call(segnet.export, config)
