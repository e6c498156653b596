"""`segnet validate`."""

from omegaconf import DictConfig

import segnet
from segnet.cli.call import call
from segnet.reporting import count, log


def run(config: DictConfig) -> None:
    result = call(segnet.validate, config)
    for name, value in result.facts.items():
        print(f"{name:<14} {value}")
    for problem in result.problems:
        log.error(problem)
    if result.problems:
        raise segnet.SegnetError(f"found {count(len(result.problems), 'problem')} in the corpus")
    log.info("found no problems")
