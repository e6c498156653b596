"""The keys of commands: the YAML files that list them, and the rules that Python and the command line share."""

from segnet.keys.commands import (
    REQUIRED,
    Choice,
    Group,
    call_target,
    check_value,
    chosen,
    command,
    flatten,
    no_effect,
    no_such_key,
    require_keys,
    seconds,
    whole_number,
)

__all__ = [
    "REQUIRED",
    "Choice",
    "Group",
    "call_target",
    "check_value",
    "chosen",
    "command",
    "flatten",
    "no_effect",
    "no_such_key",
    "require_keys",
    "seconds",
    "whole_number",
]
