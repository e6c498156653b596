"""A run's keys as `config.yaml`, which repeats the run when it is given as `recipe=`."""

from collections.abc import Mapping
from typing import Any

from omegaconf import OmegaConf

from segnet.keys import Choice
from segnet.keys.files import config_names, group_config, literal, merged


def recipe_text(keys: Mapping[str, Any]) -> str:
    """Write every key. A corpus, a trainer or a callback that was given as an object cannot be written."""
    choices = {key: _named(value) for key, value in keys.items() if isinstance(value, Choice)}
    names = {group: choices[group].name for group in ("model", "corpus") if choices[group].settings}
    values = {key: choices[key].settings if key in choices else value for key, value in keys.items()}
    if module := keys["model"].instance:
        values["weights"] = getattr(module, "hparams", {}).get("weights")
    config = {"defaults": [{f"override /{group}": name} for group, name in names.items()]}
    return "# @package _global_\n" + OmegaConf.to_yaml(config | _plain(values | {"device": str(keys["device"])}))


def _named(choice: Choice) -> Choice:
    """Find the config behind a module, or behind a file that is not there when the run is repeated."""
    names = config_names(choice.group)
    if choice.group == "model" and getattr(choice.instance, "name", None) in names:
        usual, own = group_config("model", choice.instance.name)[0], choice.instance.hparams
        given = {key: own[key] for key in usual if own.get(key) not in (None, [])}
        return Choice("model", choice.instance.name, merged(usual, given))
    if choice.name in names or choice.instance is not None:
        return choice
    alike = (
        name for name in names if group_config(choice.group, name)[0].get("_target_") == choice.settings.get("_target_")
    )
    return Choice(choice.group, next(alike, choice.name), choice.settings)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items() if _is_plain(each) and each != {}}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return literal(value) if isinstance(value, str) else value


def _is_plain(value: Any) -> bool:
    if isinstance(value, list):
        return all(map(_is_plain, value))
    return value is None or type(value) in (str, int, float, bool, dict)
