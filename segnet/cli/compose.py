"""Composing a command's config, with a plain message for each way in which that can fail."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from segnet import keys
from segnet.cli.overrides import bare_key, groups_of, is_group, is_text
from segnet.errors import SegnetError, require, suggest
from segnet.keys.files import CONFIGS, config_names

PLUGINS = {  # the start of a plug-in's config path: its module, and our extra that brings it
    "hydra/sweeper/": ("hydra_plugins.hydra_optuna_sweeper", "sweep"),
    "hydra/launcher/submitit": ("hydra_plugins.hydra_submitit_launcher", "slurm"),
}


@contextmanager
def hydra_session(command: str) -> Iterator[Any]:
    """Start Hydra on our configs, and give its engine."""
    with hydra.initialize_config_dir(str(CONFIGS.resolve()), job_name=command, version_base="1.3"):
        yield GlobalHydra.instance().hydra


def compose(engine: Any, command: str, overrides: list[str], mode: RunMode = RunMode.RUN) -> DictConfig:
    """Compose a command's config, Hydra's own part included."""
    try:
        if mode is RunMode.RUN:
            _refuse_sweeps(overrides)
        if not all(is_group(key) or is_text(key) for key in map(bare_key, overrides)):
            _check_keys(engine, command, overrides)
        try:
            return engine.compose_config(command, overrides, mode)
        except HydraException:
            _check_keys(engine, command, overrides)
            raise
    except MissingConfigException as error:
        raise _no_such_choice(error) from None
    except HydraException as error:
        raise SegnetError(f"{str(error).splitlines()[0]}; see `segnet {command} --help`") from error


def require_keys(config: DictConfig, command: str) -> None:
    """Refuse a config in which a required key has no value."""
    keys.require_keys(command, {key: value for key, value in _written(config).items() if key != "hydra"})


def _refuse_sweeps(overrides: list[str]) -> None:
    for override in OverridesParser.create().parse_overrides(
        [each for each in overrides if not is_text(bare_key(each))]
    ):
        if override.is_sweep_override():
            raise SegnetError(
                f"{override.input_line}: several values; add -m to run each, or write a list as [a,b], a number as 0.5"
            )


def _check_keys(engine: Any, command: str, overrides: list[str]) -> None:
    """Hold each key and its value against the defaults. In a sweep over a group, those are its first choice's."""
    groups = groups_of(command)
    choices = [each for each in overrides if is_group(bare_key(each))]
    for each in choices:
        if (key := each.partition("=")[0]).isidentifier() and key not in groups:
            raise SegnetError(f"{command} has no key '{key}'; see `segnet {command} --help`")
    firsts = [each if "[" in each else each.split(",")[0] for each in choices]
    defaults = dict(keys.flatten(_written(engine.compose_config(command, firsts, RunMode.MULTIRUN))))
    for override in OverridesParser.create().parse_overrides([each for each in overrides if each not in choices]):
        key = override.key_or_group
        if override.is_add() or override.is_force_add() or override.is_delete() or key.startswith("hydra."):
            continue
        if key not in defaults:
            raise keys.no_such_key(
                command, key, [name for name in [*defaults, *groups] if not name.startswith("hydra")]
            )
        if not override.is_sweep_override():
            keys.check_value(key, override.value(), defaults[key])


def _written(config: DictConfig) -> Any:
    return OmegaConf.to_container(config)


def _no_such_choice(error: MissingConfigException) -> SegnetError:
    path = error.missing_cfg_file or ""
    for start, (module, extra) in PLUGINS.items():
        if path.startswith(start):
            require(module, extra)
    group, _, name = path.rpartition("/") if path.startswith("hydra/") else path.partition("/")
    return SegnetError(f"{group}={name}: no such {group}; {suggest(name, config_names(group) or error.options or [])}")
