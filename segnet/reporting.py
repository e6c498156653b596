"""How a command tells its caller what happens: progress, messages, and the files that failed.

Messages go to the logger `segnet`, and doubts about the input are `SegnetWarning`s. Nothing here prints.
"""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias, TypeVar

from segnet.errors import FilesFailedError, SegnetError

Result = TypeVar("Result")
Progress: TypeAlias = Callable[[str, float, float], None]
"""Called as `progress(stage, done, total)` when a stage such as "Labelling" starts, and as it advances."""

log = logging.getLogger("segnet")


@contextmanager
def stage(progress: Progress | None, name: str, total: float) -> Iterator[Callable[[float], None]]:
    """Start a stage of `total` units of work, and give the function that advances it."""
    done = 0.0

    def advance(amount: float) -> None:
        nonlocal done
        done = min(done + amount, total)
        if progress:
            progress(name, done, total)

    advance(0)
    yield advance
    if done < total:
        advance(total)


class Failures:
    """The files that a command could not do. Each is logged at once, and the command goes on with the others."""

    def __init__(self) -> None:
        self.problems: list[tuple[str, str]] = []

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.problems]

    def add(self, name: object, problem: BaseException | str) -> None:
        """Record that the file `name` failed."""
        message = problem if isinstance(problem, str) else describe(problem)
        message = message if str(name) in message else f"{name}: {message}"
        log.error(message, extra={"error": None if isinstance(problem, str) else problem})
        self.problems.append((str(name), message))

    def add_all(self, problems: Iterable[SegnetError]) -> None:
        """Record errors whose messages begin with their files' names."""
        for problem in problems:
            self.add(str(problem).partition(": ")[0], problem)

    @contextmanager
    def catch(self, name: object) -> Iterator[None]:
        """Count bad input met in the block as a failure of the file `name`."""
        try:
            yield
        except (SegnetError, OSError) as error:
            self.add(name, error)

    def finish(self, result: Result) -> Result:
        """Return a command's result, or raise an error that holds it if any file failed."""
        if self.problems:
            message = f"{count(len(self.problems), 'file')} failed: {listed(self.names)}"
            raise FilesFailedError(message, self.problems, result)
        return result


def describe(error: BaseException) -> str:
    """Put any error as one line, with what to do."""
    cause: BaseException | None = error
    while cause is not None:  # Hydra wraps what a job raises
        if isinstance(cause, SegnetError):
            return str(cause)
        cause = cause.__cause__
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror.lower()}; check the path, its permissions and the free space, and run again"
    if isinstance(error, MemoryError):
        return "out of memory; free some, or lower workers="
    return f"{type(error).__name__}: {error}; check the settings, or add --traceback to see where this arose"


def count(number: int, noun: str) -> str:
    """Write "1 file" or "2 files"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Sequence[str], most: int = 10) -> str:
    """Write "a, b and 3 more"."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
