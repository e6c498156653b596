"""From a method's name, or a user's config file, to the method."""

import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from segnet.errors import SegnetError, suggest
from segnet.keys.commands import implied_by_weights, import_target
from segnet.keys.files import CONFIGS, SUFFIXES, config_names, read_config, read_users_config
from segnet.methods.base import Method

DEFAULT_METHOD = "tcn"
TASKS = {"decode": "audio alone", "align": "transcripts", "refine": "alignments"}


def method_names() -> list[str]:
    """List the methods that come with segnet, the papers' presets last."""
    return config_names("method")


def method_config(name: str | Path) -> dict[str, Any]:
    """Read the settings of a method, by its name or from a YAML file, whose `_target_` may be in a module beside it."""
    if str(name).endswith(SUFFIXES):
        return read_users_config(Path(name).expanduser())
    if name not in method_names():
        raise SegnetError(f"method={name}: no such method; {suggest(str(name), method_names())}")
    return read_config(CONFIGS / "method" / f"{name}.yaml")


def method_class(config: Mapping[str, Any]) -> type[Method]:
    """Import the class that a config's `_target_` names."""
    target = config.get("_target_")
    if not isinstance(target, str) or "." not in target.strip("."):
        raise SegnetError("the method's config names no class; add a line such as `_target_: my_module.MyMethod`")
    found = import_target(target)
    if not (isinstance(found, type) and issubclass(found, Method)):
        raise SegnetError(f"_target_ {target}: not a method; derive it from segnet.methods.Method")
    return found


def method_from_config(config: Mapping[str, Any], name: str, **keys: Any) -> Method:
    """Build the method that `config` describes, with `keys` in place of its settings. `name` is for messages."""
    build = method_class(config)
    settings = {key: value for key, value in config.items() if key != "_target_"}
    signature = inspect.signature(build)
    named = [
        key for key, each in signature.parameters.items() if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
    ]
    for key in keys.keys() - {*settings, *named}:
        raise SegnetError(f"method={name} has no setting '{key}'; {suggest(key, {*settings, *named})}")
    try:
        signature.bind(**settings | keys)
    except TypeError as error:
        raise SegnetError(f"method={name}: {error}; make the config agree with {config['_target_']}") from error
    return build(**settings | keys).eval()


def build_method(name: str | Path | None = None, **keys: Any) -> Method:
    """Build a method by name or from a YAML file. With no name it is the one that `weights` are for, or the default."""
    if name is None:
        name = implied_by_weights(keys.get("weights"), ["method"], ()).get("method", DEFAULT_METHOD)
    return method_from_config(method_config(name), str(name), **keys)


def require_task(method: Method, name: str, has_transcript: bool, has_alignment: bool) -> None:
    """Refuse a method that cannot work from what it is given, and name those that can."""
    if has_transcript and has_alignment:
        raise SegnetError(
            "both transcripts and alignments were given; give transcripts to align, or alignments to refine"
        )
    task = "align" if has_transcript else "refine" if has_alignment else "decode"
    if method.can(task):
        return
    able = [each for each in method_names() if "/" not in each and method_class(method_config(each)).can(task)]
    needs = " or ".join(given for each, given in TASKS.items() if method.can(each))
    raise SegnetError(f"{name} works from {needs}, not from {TASKS[task]}; for that, choose from {', '.join(able)}")
