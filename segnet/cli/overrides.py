"""From `key=value` as a user types it to the same in Hydra's grammar, so that nobody has to learn its quoting."""

import os
import re
from pathlib import Path

from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import DictConfig

from segnet.cli.commands import LIST_KEYS, TEXT_KEYS
from segnet.errors import SegnetError
from segnet.keys.files import CONFIGS, SUFFIXES, literal, read_users_config


def to_overrides(command: str, words: list[str], multirun: bool) -> list[str]:
    """Translate the words that follow a command."""
    overrides = [_translate(word, multirun) for word in words]
    given = dict(word.split("=", 1) for word in words if "=" in word)
    if given.get("weights", "null") == "null" or "recipe" in given:
        return overrides
    from segnet.keys.commands import implied_by_weights

    weights = _listed(given["weights"]) or _values("weights", given["weights"], multirun)
    return overrides + [
        f"{group}={name}" for group, name in implied_by_weights(weights, groups_of(command), given).items()
    ]


def swept_overrides(hydra: DictConfig) -> list[Override]:
    """Return the keys that vary: those of the sweep's config, unless the command line fixes them, and its own."""
    lines = [f"{key}={values}" for key, values in (hydra.sweeper.params or {}).items()] + list(hydra.overrides.task)
    overrides = {each.key_or_group: each for each in OverridesParser.create().parse_overrides(lines)}
    return [override for override in overrides.values() if override.is_sweep_override()]


def groups_of(command: str) -> list[str]:
    """List the config groups that a command has, such as `method`."""
    return re.findall(r"^\s*- (?:optional )?([\w@.]+):", (CONFIGS / f"{command}.yaml").read_text("utf-8"), re.M)


def is_group(key: str) -> bool:
    """Say whether a key chooses a config file, as `method` does, and does not set a value."""
    return "/" in key or ("." not in key and (CONFIGS / key.partition("@")[0]).is_dir()) or "@" in key


def is_text(key: str) -> bool:
    """Say whether a key's value is taken as typed."""
    return key.rpartition(".")[2] in TEXT_KEYS and not is_group(key)


def bare_key(override: str) -> str:
    """Return the key of an override, without Hydra's prefixes for adding and removing."""
    return override.partition("=")[0].lstrip("+~")


def quote(text: str) -> str:
    """Write `text` so that Hydra reads back exactly that."""
    return QuotedString(literal(text), Quote.single).with_quotes()


def _translate(word: str, multirun: bool) -> str:
    if word.startswith("~") and "=" not in word and "/" not in word:
        return word
    written, equals, value = word.partition("=")
    key = bare_key(word)
    if not equals or not re.fullmatch(r"[\w.@/-]+", key, re.ASCII):
        raise SegnetError(f"{word}: not key=value; write for example input=FILE, in quotes if it has spaces")
    if is_group(key):
        names = [_register(key, name) if name.endswith(SUFFIXES) else name for name in _values(key, value, multirun)]
        return f"{written}={','.join(names)}"
    if not is_text(key) or value == "null":
        return word if _parses(word) else f"{written}={quote(value)}"
    if not value:
        raise SegnetError(f"{word}: the value is empty; give one, or leave the key out")
    if key in LIST_KEYS and _listed(value):
        return f"{written}=[{','.join(map(_text, _listed(value)))}]"
    return f"{written}={','.join(map(_text, _values(key, value, multirun)))}"


def _listed(value: str) -> list[str]:
    """Return the items of `[first,second]`, or nothing if the value is no such list."""
    is_list = value.startswith("[") and value.endswith("]") and not os.path.lexists(value)
    return [each.strip() for each in value[1:-1].split(",")] if is_list else []


def _values(key: str, value: str, multirun: bool) -> list[str]:
    """Split a sweep at its commas, unless they are part of a path."""
    return (
        value.split(",") if multirun and key != "out" and not os.path.lexists(value) and not _quoted(value) else [value]
    )


def _text(value: str) -> str:
    return value if _quoted(value) else quote(os.path.expanduser(value))  # noqa: PTH111 (Path would tidy the text)


def _quoted(value: str) -> bool:
    """Say whether the user did quote the value for Hydra."""
    return re.fullmatch(r"'[^']*'|\"[^\"]*\"", value) is not None and not os.path.lexists(value)


def _parses(override: str) -> bool:
    try:
        OverridesParser.create().parse_overrides([override])
    except HydraException:
        return False
    return True


def _register(group: str, file: str) -> str:
    """Make a user's YAML file a choice of `group`, with the modules beside it importable, and return its name."""
    path = Path(file).expanduser()
    config = read_users_config(path)
    package = re.match(r"#\s*@package\s+(\S+)", path.read_text("utf-8-sig", errors="replace"))
    name = re.sub(r"\W", "_", path.name, flags=re.ASCII)
    ConfigStore.instance().store(name, config, group.partition("@")[0], package[1] if package else None)
    return name
