"""Running a command once, or many times through one of Hydra's sweepers and launchers."""

import importlib.util
import logging
import re
import sys
from contextlib import redirect_stderr
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, TextIO, cast

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, open_dict

import segnet
from segnet.cli.call import call
from segnet.cli.compose import compose, hydra_session, require_keys
from segnet.cli.console import one_line_messages, report
from segnet.cli.overrides import bare_key, swept_overrides, to_overrides
from segnet.errors import SegnetError
from segnet.keys.files import literal

# Hydra keeps no logs of its own, and writes nothing outside `out`.
QUIET = ["hydra/job_logging=none", "hydra/hydra_logging=none", "hydra.output_subdir=null", "hydra.job.chdir=false"]


def run_once(command: str, words: list[str]) -> None:
    """Compose the command's config and run it."""
    with hydra_session(command) as engine:
        config = compose(engine, command, to_overrides(command, words, multirun=False))
        if config.hydra.mode == RunMode.MULTIRUN or not config.hydra.launcher._target_.endswith("BasicLauncher"):
            raise SegnetError("a sweep or a launcher runs several jobs; add -m")
    require_keys(config, command)
    HydraConfig.instance().set_config(config)
    _run(command, _without_hydra(config))


def show_config(command: str, words: list[str]) -> None:
    """Print every key with its value."""
    with hydra_session(command) as engine:
        config = compose(engine, command, to_overrides(command, words, multirun=False))
    print(OmegaConf.to_yaml(_without_hydra(config)), end="")


def run_many(command: str, words: list[str]) -> None:
    """Run the command for each point of a sweep, then its module's `finish_sweep(config)` if it has one."""
    overrides = to_overrides(command, words, multirun=True)
    with hydra_session(command) as engine:
        config = compose(engine, command, overrides, RunMode.MULTIRUN)
        if OmegaConf.select(config, "out") is None:
            raise SegnetError("-m needs out=, the folder for its runs")
        swept = tuple(override.key_or_group for override in swept_overrides(config.hydra))
        job = _Job(command, swept, "shard" in config, tuple(sys.path))
        folder = "hydra.sweep.dir=${out}" + ("/.jobs" if job.sharded else "")
        logging.getLogger("optuna.storages").setLevel(logging.WARNING)
        with redirect_stderr(cast(TextIO, _Filtered(sys.stderr))):
            engine.multirun(command, job, [*QUIET, folder, *overrides])
    if finish := getattr(_module(command), "finish_sweep", None):
        finish(config)


@dataclass(frozen=True)
class _Job:
    """One run of a sweep. A launcher may pickle it and call it on another machine."""

    command: str
    swept: tuple[str, ...]
    sharded: bool
    import_path: tuple[str, ...]

    def __call__(self, config: DictConfig) -> Any:
        sys.path += [folder for folder in self.import_path if folder not in sys.path]
        hydra = HydraConfig.get()
        varied = [each for each in hydra.overrides.task if bare_key(each) in self.swept]
        report(" ".join([f"run {hydra.job.num}", *varied]))
        require_keys(config, self.command)
        if self.sharded:  # the shards of one setting fill one folder
            name = ",".join(
                re.sub(r"[^\w=.-]+", "_", each.replace("'", "")) for each in varied if bare_key(each) != "shard"
            )
            config.out = literal(str(Path(config.out, name)))
        else:
            config.out = literal(hydra.runtime.output_dir)
        with one_line_messages():
            return _run(self.command, config)


@dataclass(frozen=True)
class _Filtered:
    """A stream that drops what Hydra says of a failed run, since our own line follows."""

    stream: TextIO

    def write(self, text: str) -> int:
        return len(text) if text.startswith("Error executing job") else self.stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def _run(command: str, config: DictConfig) -> Any:
    module = _module(command)
    return module.run(config) if module else call(getattr(segnet, command), config)


def _module(command: str) -> ModuleType | None:
    """Return the module of a command that does more than call its function."""
    name = f"segnet.cli.{command}"
    return importlib.import_module(name) if importlib.util.find_spec(name) else None


def _without_hydra(config: DictConfig) -> DictConfig:
    task = config.copy()
    with open_dict(task):
        del task["hydra"]
    return task
