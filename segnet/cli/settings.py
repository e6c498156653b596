"""Keys that several commands share, turned into the objects that they describe."""

from collections.abc import Iterable
from typing import Any, cast

from hydra.core.hydra_config import HydraConfig
from hydra.utils import get_method
from omegaconf import DictConfig, OmegaConf

from segnet.errors import SegnetError
from segnet.inference import Segmenter
from segnet.methods.base import Method
from segnet.methods.registry import method_from_config

METHOD_KEYS = ("weights", "convention", "sensitivity")


def choice(group: str) -> str:
    """Return the name that was chosen for a config group, such as "tcn" for `method`."""
    return HydraConfig.get().runtime.choices[group]


def plain(config: DictConfig) -> dict[str, Any]:
    """Turn a config into plain dictionaries and lists."""
    return cast(dict[str, Any], OmegaConf.to_container(config, resolve=True))


def group_settings(config: DictConfig, group: str, shorthands: Iterable[str]) -> dict[str, Any]:
    """Return a group's keys. Each of the top-level `shorthands` that is set stands for the group's key of that name."""
    keys = plain(config[group])
    for key in shorthands:
        if config[key] is not None:
            if key not in keys:
                raise SegnetError(f"{key}= does not apply to {group}={choice(group)}; leave it out")
            keys[key] = config[key]
    return keys


def call_target(keys: dict[str, Any], *arguments: Any) -> Any:
    """Call the function that `_target_` names with the other keys, as they are: Hydra would interpolate them again."""
    return get_method(keys["_target_"])(*arguments, **{key: value for key, value in keys.items() if key != "_target_"})


def method_settings(config: DictConfig) -> dict[str, Any]:
    """Return those of `weights`, `convention` and `sensitivity` that are set, which go to the method."""
    return {key: config[key] for key in METHOD_KEYS if config.get(key) is not None}


def load_method(config: DictConfig) -> Method:
    """Build `method`, with the top-level keys that are its settings."""
    return method_from_config(plain(config.method), choice("method"), **method_settings(config))


def load_segmenter(config: DictConfig) -> Segmenter:
    """Set `method` up on `device`."""
    return Segmenter(load_method(config), config.get("device", "auto"))


def whole_number(config: DictConfig, key: str, least: int) -> int | None:
    """Return the value of a key that counts something, unless it is null."""
    value = config[key]
    if value is not None and (type(value) is not int or value < least):
        raise SegnetError(f"{key}={value}: give a whole number, {least} or more")
    return value
