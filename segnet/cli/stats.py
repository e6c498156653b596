"""`segnet stats`."""

from omegaconf import DictConfig

import segnet
from segnet.cli.call import call


def run(config: DictConfig) -> None:
    call(segnet.stats, config, show=None if config.out else lambda result: print(result.csv(), end=""))
