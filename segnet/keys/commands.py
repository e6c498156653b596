"""How a command's function takes the command's keys.

`configs/NAME.yaml` lists the keys, and the function `NAME` has an argument for each. A config group, such as `method`
or `corpus`, is given as a name, a YAML file, a dict or an object, and `"method.min_pause"` changes one of its settings.
"""

import difflib
import functools
import importlib
import inspect
import os
import warnings
from collections.abc import Callable, Container, Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, ParamSpec, TypeAlias, TypeVar

from segnet.errors import SegnetError, SegnetWarning, suggest
from segnet.keys.files import SUFFIXES, command_config, config_names, group_config, key_meanings, merged, resolved

Keys = ParamSpec("Keys")
Result = TypeVar("Result")

REQUIRED = "???"
PATH_KEYS = {"input", "out", "reference", "labels", "audio", "transcripts", "alignments", "lexicon", "uem", "asr"}
"""The keys that take the path of one file or folder."""


@dataclass(frozen=True)
class Choice:
    """What was chosen for a config group: a name with all its `settings`, or else the caller's own `instance`.

    `is_default` is true if the caller neither named it nor changed a setting.
    """

    group: str
    name: str
    settings: dict[str, Any] = field(default_factory=dict)
    instance: Any = None
    is_default: bool = False

    def __str__(self) -> str:
        return f"{self.group}={self.name}"

    def with_keys(self, **shorthands: Any) -> "Choice":
        """Apply a command's top-level keys that stand for settings of this group. None changes nothing."""
        given = {key: value for key, value in shorthands.items() if value is not None}
        for key in given.keys() - self.settings.keys():
            raise SegnetError(f"{key}= does not apply to {self}; leave it out")
        return Choice(self.group, self.name, self.settings | given, self.instance, self.is_default and not given)

    def build(self, *arguments: Any) -> Any:
        """Return the caller's object, or call what `_target_` names with `arguments` and the other settings."""
        return call_target(self.settings, *arguments) if self.instance is None else self.instance


Group: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Choice | None
"""A name, a YAML file, or a dict of settings, in which "name" says whose settings they are. None is the default."""


def chosen(group: object) -> Choice:
    """Return a group's argument as the `Choice` that `command` has made of it."""
    assert isinstance(group, Choice)
    return group


def command(function: Callable[Keys, Result]) -> Callable[Keys, Result]:
    """Make a function take the keys of the command of the same name.

    Its body gets each group as a `Choice` (None if the group has no default), each nested key as a whole dict, and
    each path as a string. Its `**keys` are always empty: dotted keys and `recipe` have been applied. Its docstring
    gains the config's comment on each key.
    """
    signature, name = inspect.signature(function), function.__name__
    named = {key: each.default for key, each in signature.parameters.items() if each.kind != each.VAR_KEYWORD}
    defaults = {key: REQUIRED if value is inspect.Parameter.empty else value for key, value in named.items()}

    @functools.wraps(function)
    def run(*arguments: Keys.args, **keys: Keys.kwargs) -> Result:
        given = signature.bind_partial(*arguments).arguments
        for key in given.keys() & keys.keys():
            raise SegnetError(f"{name} was given {key}= twice; give it once")
        return function(**_complete(name, defaults, _plain(given | keys)))  # type: ignore[call-arg]

    meanings = [f"    {key}: {meaning}" for key, meaning in key_meanings(name).items() if meaning and key in named]
    run.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Args:", *meanings])
    return run


def call_target(settings: Mapping[str, Any], *arguments: Any) -> Any:
    """Call the function that `_target_` names with `arguments` and the other settings."""
    target = import_target(str(settings.get("_target_")))
    return target(*arguments, **{key: value for key, value in settings.items() if key != "_target_"})


def import_target(target: str) -> Any:
    """Import the function or class with that dotted name."""
    module, _, name = target.rpartition(".")
    try:
        return getattr(importlib.import_module(module), name)
    except (ImportError, AttributeError, ValueError) as error:
        raise SegnetError(f"_target_ {target}: {error}; install its module, or put it beside the config") from error


def instantiated(settings: Any) -> Any:
    """Build each object that a `_target_` names within some settings, as Hydra does."""
    if isinstance(settings, list):
        return [instantiated(each) for each in settings]
    if not isinstance(settings, dict):
        return settings
    inner = {key: instantiated(value) for key, value in settings.items()}
    try:
        return call_target(inner) if "_target_" in inner else inner
    except TypeError as error:
        raise SegnetError(f"_target_ {inner['_target_']}: {error}; check its arguments") from error


def whole_number(key: str, value: Any, least: int) -> Any:
    """Return the value of a key that counts something, which may be None."""
    if value is not None and (type(value) is not int or value < least):
        raise SegnetError(f"{key}={value}: give a whole number, {least} or more")
    return value


def seconds(**values: Any) -> None:
    """Refuse a key that is a length of time, and is missing or negative."""
    for key, value in values.items():
        if value is None or not value >= 0:
            raise SegnetError(f"{key}={value}: give seconds, 0 or more")


def no_effect(when: str, **values: Any) -> None:
    """Warn of each of these keys that is not None. They were always accepted, so they are not refused."""
    for key, value in values.items():
        if value is not None:
            warnings.warn(f"{key}= has no effect {when}", SegnetWarning, stacklevel=2)


def check_value(key: str, value: Any, default: Any) -> None:
    """Refuse a value that is not true or false, or not a number, where the key's default is."""
    if value is None or (isinstance(value, str) and value.startswith("${")):
        return
    if isinstance(default, bool) and value not in (True, False):
        raise SegnetError(f"{key}={value}: give true or false")
    if isinstance(default, dict) and default and not isinstance(value, dict):
        raise SegnetError(f"{key}={value}: it has several settings; change one, such as {key}.{next(iter(default))}=")
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if type(default) in (int, float) and not is_number and not key.startswith("trainer."):
        raise SegnetError(f"{key}={value}: give a number, such as {default}")


def no_such_key(command: str, key: str, known: Iterable[str]) -> SegnetError:
    """Suggest the nearest key, or one that is right but for its group, as `method.threshold` is for `threshold`."""
    names = [name for name in known if "_target_" not in name]
    group, _, end = key.rpartition(".")
    by_end = {name.rpartition(".")[2]: name for name in reversed(names)}
    siblings = {name.rpartition(".")[2]: name for name in names if name.rpartition(".")[0] == group}
    near = (each[match] for each in (siblings, by_end) for match in difflib.get_close_matches(end, each, n=1))
    nearest = by_end.get(end) or next(near, None)
    advice = f"did you mean '{nearest}'?" if nearest else suggest(key, siblings.values() or names)
    return SegnetError(f"{command} has no key '{key}'; {advice}")


def flatten(config: Mapping[str, Any] | list[Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Give every key of a config, dotted, with its value."""
    for key, value in config.items() if isinstance(config, Mapping) else enumerate(config):
        yield f"{prefix}{key}", value
        if isinstance(value, dict | list):
            yield from flatten(value, f"{prefix}{key}.")


def require_keys(command: str, config: Mapping[str, Any]) -> None:
    """Refuse a config in which a required key has no value."""
    if missing := [f"{key}=" for key, value in flatten(config) if isinstance(value, str) and value == REQUIRED]:
        raise SegnetError(f"{command} needs {' and '.join(missing)}; see `segnet {command} --help`")


def _complete(command: str, defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """Give each argument its value. The caller's keys win over a recipe's, and those over the defaults."""
    written, groups = command_config(command)
    groups = {group: name for group, name in groups.items() if group in defaults}
    config = defaults | {key: value for key, value in written.items() if isinstance(value, dict)}
    unset = {key for key, value in defaults.items() if value is None or value is REQUIRED}
    given = {key: value for key, value in given.items() if value is not None or key not in unset}
    for key in sorted(PATH_KEYS & given.keys() & defaults.keys()):
        if not isinstance(given[key], str):
            raise SegnetError(
                f"{key}=: {command} takes the path of one file or folder, not a {type(given[key]).__name__}"
            )
    recipe: dict[str, Any] = {}
    overridden: dict[str, str] = {}
    if "recipe" in groups:
        del groups["recipe"]
        recipe, overridden = group_config("recipe", given["recipe"]) if "recipe" in given else ({}, {})
    if isinstance(given.get("weights"), list) and command != "evaluate":
        raise SegnetError(f"weights=: {command} takes one bundled name or file; only evaluate takes several")
    named = {*overridden, *(group for group in groups if _names_a_choice(given.get(group)))}
    overridden |= implied_by_weights(given.get("weights"), groups, named)
    touched = {key.lstrip("+").partition(".")[0] for key in given} | overridden.keys()

    choices = {}
    for group, usual in groups.items():
        choice, changes = _choose(group, given.pop(group, None), overridden.get(group, usual), group not in touched)
        choices[group], config[group] = choice, choice and choice.settings
        given = changes | given
    config = merged(config, {key: value for key, value in recipe.items() if key in config})
    for key, value in sorted(given.items(), key=lambda item: item[0].count(".")):
        if (choice := choices.get(key.lstrip("+").partition(".")[0])) and choice.instance is not None:
            raise SegnetError(f"{key}=: {choice.group} is an object, and is used as it is; set this when you make it")
        _set(command, config, key, value)
    require_keys(command, config)
    config = resolved(config)
    for group, choice in choices.items():
        config[group] = choice and Choice(group, choice.name, config[group], choice.instance, choice.is_default)
    return config


def _names_a_choice(value: Any) -> bool:
    return bool({"name", "_target_"} & value.keys()) if isinstance(value, dict) else value is not None


def implied_by_weights(weights: Any, groups: Iterable[str], named: Container[str]) -> dict[str, str]:
    """Weights choose the method or the model, unless that is among the `named` groups. Of several, the first does."""
    first = weights[0] if isinstance(weights, list) and weights else weights
    open_groups = (group for group in groups if group in ("model", "method") and group not in named)
    return {group: method_for_weights(first) for group in open_groups if first}


def method_for_weights(weights: str | os.PathLike[str]) -> str:
    """Return the name of the method that a bundled name or a weights file is for."""
    from segnet.models.weights import load_weights

    name = load_weights(os.fspath(weights)).preset
    if name not in config_names("method"):  # a name from a file is never taken for the path of a config
        raise SegnetError(f"{weights}: weights for an unknown method, '{name}'; give its config with method=")
    return name


def _choose(group: str, value: Any, usual: str | None, is_default: bool) -> tuple[Choice | None, dict[str, Any]]:
    """Return a group's choice, and as dotted keys the settings that a dict changes in it."""
    if isinstance(value, Choice):
        return value, {}
    if not isinstance(value, str | dict | None):
        return Choice(group, type(value).__name__, instance=value), {}
    changes = dict(value) if isinstance(value, dict) else {}
    name = value if isinstance(value, str) else changes.pop("name", None)
    if name is None and (target := changes.get("_target_")):
        name = next(
            (each for each in config_names(group) if group_config(group, each)[0].get("_target_") == target), ""
        )
        if not name:
            return Choice(group, target.rpartition(".")[2], changes), {}
    if (name := name or usual) is None:
        if changes:
            raise SegnetError(f'{group}={value}: no {group} is named; add one as "name"')
        return None, {}
    if group == "corpus" and name not in config_names(group) and Path(name).is_dir():
        raise SegnetError(f'corpus={name}: name its layout too, as in corpus={{"name": "textgrid", "root": FOLDER}}')
    label = Path(name).name.replace(".", "_") if name.endswith(SUFFIXES) else name
    choice = Choice(group, label, group_config(group, name)[0], is_default=is_default)
    return choice, {f"{group}.{key}": each for key, each in changes.items()}


def _set(command: str, config: dict[str, Any], written: str, value: Any) -> None:
    """Change a dotted key. A new one is refused, unless it starts with "+" or is an argument of Lightning's Trainer."""
    key = written.lstrip("+")
    *path, last = key.split(".")
    may_add = bool(path) and path[0] in config and (written != key or path[0] == "trainer" or "parts" in path)
    node: Any = config
    for part in path:
        if isinstance(node, dict):
            inner = node.get(part)
            if isinstance(inner, dict) or may_add:
                inner = node[part] = dict(inner) if isinstance(inner, dict) else {}
            node = inner
    if not isinstance(node, dict) or not (last in node or may_add):
        raise no_such_key(command, key, dict(flatten(config)))
    if isinstance(value, dict) and isinstance(node.get(last), dict):
        for inner, each in value.items():
            _set(command, config, f"{written}.{inner}", each)
    else:
        check_value(key, value, node.get(last))
        node[last] = value


def _plain(value: Any) -> Any:
    """Turn paths, NumPy's numbers and containers into what a YAML file could hold. `~` is the home folder."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if type(value) in (list, tuple, set) or isinstance(value, Generator):
        return [_plain(each) for each in value]
    if isinstance(value, os.PathLike) or (isinstance(value, str) and value.startswith("~/")):
        return os.path.expanduser(value)  # noqa: PTH111 (Path would tidy the text)
    return value.item() if isinstance(value, Real) and hasattr(value, "item") else value
