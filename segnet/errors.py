"""What segnet raises and warns of when the fault lies in the user's input."""

import difflib
import importlib
from collections.abc import Iterable, Sequence
from types import ModuleType
from typing import Any


class SegnetError(Exception):
    """Bad input. The message is one line that names the file, the cause and what to do."""


class FilesFailedError(SegnetError):
    """A command did all that it could, but some files failed.

    `failures` has the name and the message of each, and `result` is the command's result for the other files.
    """

    def __init__(self, message: str, failures: Sequence[tuple[str, str]] = (), result: Any = None) -> None:
        super().__init__(message)
        self.failures, self.result = list(failures), result


class SegnetWarning(UserWarning):
    """Input that was used, but not all of it or not as it stood."""


def suggest(name: str, choices: Iterable[str]) -> str:
    """Return the end of a message about a misspelt name: the nearest choice, or else all of them."""
    known = sorted(choices)
    nearest = difflib.get_close_matches(name, known, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(known)}"


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise SegnetError(
            f"{module} is not installed: it comes with the '{extra}' extra (in a clone: pip install '.[{extra}]')"
        ) from error
