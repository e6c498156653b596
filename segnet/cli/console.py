"""What commands say to a person: errors, warnings and progress, all on standard error."""

import sys
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from segnet.errors import SegnetError, SegnetWarning

show_tracebacks = ContextVar("show_tracebacks", default=False)


def report(message: str) -> None:
    """Say one line."""
    print(f"segnet: {' '.join(message.splitlines())}", file=sys.stderr, flush=True)


def describe(error: BaseException) -> str:
    """Put any error as one line, with what to do."""
    cause: BaseException | None = error
    while cause is not None:  # Hydra wraps what a `_target_` raises
        if isinstance(cause, SegnetError):
            return str(cause)
        cause = cause.__cause__
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror.lower()}; check the path, its permissions and the free space, and run again"
    if isinstance(error, MemoryError):
        return "out of memory; free some, or lower workers="
    return f"{type(error).__name__}: {error}; check the settings, or add --traceback to see where this arose"


@contextmanager
def one_line_warnings() -> Iterator[None]:
    """Show each of our warnings as one line, and other warnings as usual."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **keys: Any) -> None:
        if issubclass(category, SegnetWarning):
            report(f"warning: {message}")
        else:
            usual(message, category, *place, **keys)

    with warnings.catch_warnings():
        warnings.simplefilter("default", SegnetWarning)
        warnings.showwarning = show
        yield


@contextmanager
def progress(description: str, total: float) -> Iterator[Callable[[float], None]]:
    """Show a progress bar where standard error is a terminal. Gives the function that advances it."""
    if not sys.stderr.isatty():
        yield lambda amount: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True, soft_wrap=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(description, total=total)
        yield lambda amount: bar.advance(task, amount)


class Failures:
    """The files that a command could not do. Each gets its line at once, and the command goes on with the others."""

    def __init__(self) -> None:
        self.names: list[str] = []

    def add(self, name: object, problem: BaseException | str) -> None:
        """Report that the file `name` failed."""
        if isinstance(problem, BaseException) and show_tracebacks.get():
            traceback.print_exception(problem)
        message = problem if isinstance(problem, str) else describe(problem)
        report(f"error: {message}" if str(name) in message else f"error: {name}: {message}")
        self.names.append(str(name))

    def add_all(self, problems: Iterable[SegnetError]) -> None:
        """Report errors whose messages begin with their files' names."""
        for problem in problems:
            self.add(str(problem).partition(": ")[0], problem)

    @contextmanager
    def catch(self, name: object) -> Iterator[None]:
        """Count bad input met in the block as a failure of the file `name`."""
        try:
            yield
        except (SegnetError, OSError) as error:
            self.add(name, error)

    def finish(self) -> None:
        """End the command with a summary and a bad exit status, if any file failed."""
        if self.names:
            raise SegnetError(f"{count(len(self.names), 'file')} failed: {listed(self.names)}")


def count(number: int, noun: str) -> str:
    """Write "1 file" or "2 files"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Sequence[str], most: int = 10) -> str:
    """Write "a, b and 3 more"."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")
