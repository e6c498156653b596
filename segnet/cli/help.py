"""Help for a person. A command's help is made from the comments of its config, so that the two cannot disagree."""

import itertools
import re
import textwrap

from segnet.cli.commands import COMMANDS
from segnet.keys.files import CONFIGS

WIDTH = 100
COMMON_KEY = re.compile(r"(?:|\s*- )(?P<key>[\w.]+):\s*(?P<default>.*?)\s+# (?P<meaning>.+)")
OPTIONS = {
    "-h, --help": "show a command's common keys and examples",
    "--config": "show every key with its value, and do nothing else",
    "-m, --multirun": "run once for each value of key=a,b,c",
    "--traceback": "show where an error arose",
    "--version": "show the version",
}


def main_help() -> str:
    """List the commands and the options."""
    return "\n\n".join(
        [
            "Find the boundaries of speech, syllables and phones in recordings.",
            "usage: segnet COMMAND key=value ...",
            f"commands:\n{columns(COMMANDS)}",
            f"options:\n{columns(OPTIONS)}",
            "example:\n  segnet infer input=talk.wav out=out",
        ]
    )


def command_help(command: str) -> str:
    """Give the config's opening comment, with its examples, and each top-level key that has a comment on its line."""
    lines = (CONFIGS / f"{command}.yaml").read_text(encoding="utf-8").splitlines()
    opening = [line[2:] for line in itertools.takewhile(lambda line: line.startswith("#"), lines)]
    keys = {}
    for match in filter(None, map(COMMON_KEY.fullmatch, lines)):
        default = match["default"].strip("\"'")
        required = " (required)" if default == "???" else ""
        keys[f"{match['key']}={'' if default in ('???', 'null') else default}"] = match["meaning"] + required
    parts = [f"usage: segnet {command}{' key=value ...' if keys else ''}", "\n".join(opening)]
    if keys:
        parts += [f"keys:\n{columns(keys)}", f"`segnet {command} --config` shows every key."]
    return "\n\n".join(parts)


def columns(rows: dict[str, str]) -> str:
    """Set names beside their texts, which may have several lines."""
    indent = max(map(len, rows)) + 4
    lines = []
    for name, text in rows.items():
        wrapped = [part for line in text.splitlines() for part in textwrap.wrap(line, WIDTH - indent)]
        lines += [f"  {'' if number else name}".ljust(indent) + part for number, part in enumerate(wrapped)]
    return "\n".join(lines)
