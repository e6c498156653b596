"""`segnet prune`."""

import sys

from omegaconf import DictConfig

import segnet
from segnet.cli.call import call
from segnet.inference.reviewing.pruning import PruneResult


def run(config: DictConfig) -> None:
    call(segnet.prune, config, show=None if config.out else _print)


def _print(result: PruneResult) -> None:
    for key in result.lexicons:
        prefix = f"{key}\t" if len(result.lexicons) > 1 else ""
        sys.stdout.writelines(prefix + line for line in result.lines(key))
