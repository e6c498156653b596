"""`segnet table`."""

from omegaconf import DictConfig

import segnet
from segnet.cli.call import call
from segnet.corpora.tabulating import TableResult, csv_of


def run(config: DictConfig) -> None:
    call(segnet.table, config, show=_show)


def _show(result: TableResult) -> None:
    if result.out is None:
        print("".join(csv_of(result.rows)), end="")
