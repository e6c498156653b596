"""Keys that several commands share, turned into the objects that they describe."""

from typing import Any, cast

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from segnet.inference import Segmenter
from segnet.methods.registry import method_from_config

METHOD_KEYS = ("weights", "convention", "sensitivity")


def choice(group: str) -> str:
    """Return the name that was chosen for a config group, such as "tcn" for `method`."""
    return HydraConfig.get().runtime.choices[group]


def plain(config: DictConfig) -> dict[str, Any]:
    """Turn a config into plain dictionaries and lists."""
    return cast(dict[str, Any], OmegaConf.to_container(config, resolve=True))


def load_segmenter(config: DictConfig) -> Segmenter:
    """Build `method` on `device`, with those of `weights`, `convention` and `sensitivity` that are set."""
    keys = {key: config[key] for key in METHOD_KEYS if config.get(key) is not None}
    return Segmenter(method_from_config(plain(config.method), choice("method"), **keys), config.get("device", "auto"))
