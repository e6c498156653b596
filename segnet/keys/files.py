"""Where the YAML configs are, and how they are read and combined without Hydra."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from segnet.errors import SegnetError, suggest

_PACKAGE = Path(__file__).parents[1]
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"
"""Inside the package when it is installed from a wheel, and beside it in a clone."""

SUFFIXES = (".yaml", ".yml")


def config_names(group: str) -> list[str]:
    """List a group's choices, those in subfolders (`paper/mlp`) last."""
    folder = CONFIGS / group
    names = (path.relative_to(folder).with_suffix("").as_posix() for path in folder.rglob("*.yaml"))
    return sorted(names, key=lambda name: ("/" in name, name))


def read_config(path: Path) -> dict[str, Any]:
    """Read a YAML file of keys as Hydra would, so that `1e-3` is a number."""
    import yaml
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    from segnet.io import read_text

    try:
        config = OmegaConf.to_container(OmegaConf.create(read_text(path)))
    except (yaml.YAMLError, OmegaConfBaseException, AssertionError) as error:
        raise SegnetError(f"{path}: not a YAML config ({' '.join(str(error).split())}); correct it") from error
    if not isinstance(config, dict):
        raise SegnetError(f"{path}: not a config; write one `key: value` on each line")
    return {str(key): value for key, value in config.items()}


def command_config(command: str) -> tuple[dict[str, Any], dict[str, str | None]]:
    """Return a command's own keys with their defaults, and its config groups with their default choices."""
    config = read_config(CONFIGS / f"{command}.yaml")
    entries = [entry for entry in config.pop("defaults", []) if isinstance(entry, dict)]
    return config, {group: name for entry in entries for group, name in entry.items()}


def key_meanings(command: str) -> dict[str, str]:
    """Return the comment on each top-level key of a command: the one on its line, or else the one above it."""
    meanings, above = {}, ""
    text = (CONFIGS / f"{command}.yaml").read_text("utf-8")
    for comment, key, own in re.findall(r"^((?:#.*\n)*)(?:(?:  - )?(\w+):.*?(?:  # (.*))?)?$", text, re.MULTILINE):
        above = " ".join(line[2:] for line in comment.splitlines()) or ("" if own or not key else above)
        if key != "defaults" and key:
            meanings[key] = own or above
        else:
            above = ""
    return meanings


def read_users_config(path: Path) -> dict[str, Any]:
    """Read a user's own config. Its `_target_` may be in a module beside it."""
    _allow_imports_beside(path)
    return read_config(path)


def _allow_imports_beside(path: Path) -> None:
    folder = str(path.resolve().parent)
    if folder not in sys.path:
        sys.path.append(folder)


def group_config(group: str, name: str) -> tuple[dict[str, Any], dict[str, str]]:
    """Read a group's choice, by its name or from a YAML file, with the configs that its `defaults` list includes.

    Also returns what a recipe chooses for other groups. The modules beside a user's file become importable.
    """
    if name.endswith(SUFFIXES):
        path = Path(name).expanduser()
        _allow_imports_beside(path)
    elif name in config_names(group):
        path = CONFIGS / group / f"{name}.yaml"
    else:
        raise SegnetError(f"{group}={name}: no such {group}; {suggest(name, config_names(group))}")
    own = _marked(read_config(path))
    entries = own.pop("defaults", [])
    config: dict[str, Any] = {}
    choices: dict[str, str] = {}
    for entry in entries if "_self_" in entries else [*entries, "_self_"]:
        if entry == "_self_":
            config = merged(config, own)
        elif isinstance(entry, dict):
            choices |= {key.removeprefix("override").strip(" /"): value for key, value in entry.items()}
        else:
            other, _, key = entry.partition("@")
            included, chosen = group_config(*(other[1:].split("/", 1) if other[0] == "/" else (group, other)))
            config, choices = merged(config, included if key in ("", "_here_") else {key: included}), choices | chosen
    return config, {key: value for key, value in choices.items() if value is not None}


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return `base` with `changes`, going into the dicts that both have."""
    return base | {
        key: merged(base[key], value) if isinstance(value, dict) and isinstance(base.get(key), dict) else value
        for key, value in changes.items()
    }


def resolved(config: dict[str, Any]) -> dict[str, Any]:
    """Fill in each `${key}` that came from a YAML file. A value that the caller gave is taken as it is."""
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    def for_omegaconf(value: Any) -> Any:
        if isinstance(value, str):
            return str(value) if isinstance(value, _Interpolation) else literal(value)
        return value if isinstance(value, bool | int | float) else None

    def fill(value: Any) -> Any:
        if not isinstance(value, _Interpolation):
            return value
        try:
            whole = OmegaConf.create(_map_values(for_omegaconf, config) | {"_value": str(value)})
            found = whole["_value"]
            return OmegaConf.to_container(found, resolve=True) if OmegaConf.is_config(found) else found
        except OmegaConfBaseException as error:
            raise SegnetError(f"{value}: {str(error).splitlines()[0]}; correct the config") from error

    return _map_values(fill, config)


def literal(text: str) -> str:
    """Write `text` so that OmegaConf finds no interpolation in it."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


class _Interpolation(str):
    """A value of a YAML file that refers to another key."""


def _marked(config: dict[str, Any]) -> dict[str, Any]:
    return _map_values(lambda each: _Interpolation(each) if isinstance(each, str) and "${" in each else each, config)


def _map_values(function: Callable[[Any], Any], node: Any) -> Any:
    if isinstance(node, dict):
        return {key: _map_values(function, value) for key, value in node.items()}
    return [_map_values(function, value) for value in node] if isinstance(node, list) else function(node)
