"""The `method` key of a command, with the top-level keys that are the method's settings."""

import uuid
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from segnet.errors import SegnetError
from segnet.inference.segmenter import Segmenter
from segnet.keys import Choice, Group, chosen
from segnet.methods.base import Method
from segnet.methods.registry import method_from_config
from segnet.models.weights import find_weights

AnyMethod: TypeAlias = Group | Method | Segmenter

_FILE_KEYS = {"weights", "dictionary", "inventory", "rules", "spelling"}


def load_method(method: AnyMethod, **shorthands: Any) -> tuple[Method, Choice]:
    """Build the method with `shorthands` such as `weights`, of which None changes nothing. Also return its settings."""
    choice = chosen(method)
    if choice.instance is None:
        given = {key: value for key, value in shorthands.items() if value is not None}
        built = method_from_config(choice.settings, choice.name, **given)
        return built, replace(choice, settings=choice.settings | given)
    instance = choice.with_keys(**shorthands).instance
    built = instance.method if isinstance(instance, Segmenter) else instance
    if not isinstance(built, Method):
        raise SegnetError(f"{choice}: not a method; give a name, a config file, a dict, a Method or a Segmenter")
    return built.eval(), replace(choice, name=type(built).__name__)


def load_segmenter(method: AnyMethod, device: str, **shorthands: Any) -> Segmenter:
    """Set the method up on a device. A caller's own `Segmenter` stays on its own."""
    built, choice = load_method(method, **shorthands)
    return choice.instance if isinstance(choice.instance, Segmenter) else Segmenter(built, device)


def describe_method(choice: Choice) -> dict[str, Any]:
    """Describe a method for `io.fingerprint`. The settings of an object are not known, so it never matches."""
    if choice.instance is not None:
        return {"instance": uuid.uuid4().hex}
    settings = dict(choice.settings)
    if isinstance(settings.get("weights"), str):
        with suppress(SegnetError):  # a user's own method may mean something else by them
            settings["weights"] = str(find_weights(settings["weights"]))
    return with_files(settings)


def stored_method(described: Mapping[str, Any]) -> dict[str, str]:
    """Return the key that chooses the same weights again, in any working folder."""
    weights = described.get("weights")
    if not isinstance(weights, Path):
        return {}
    return {"weights": weights.stem if weights.parent == find_weights("open").parent else str(weights.resolve())}


def with_files(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Make a `Path` of each key that names a file, so that `io.fingerprint` counts the file's content."""
    return {
        key: Path(value) if key in _FILE_KEYS and isinstance(value, str) and Path(value).is_file() else value
        for key, value in keys.items()
    }
