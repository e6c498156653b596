"""What commands say to a person: errors, warnings and progress, all on standard error."""

import logging
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from segnet.errors import SegnetWarning
from segnet.reporting import Progress, log

show_tracebacks = ContextVar("show_tracebacks", default=False)


def report(message: str) -> None:
    """Say one line."""
    print(f"segnet: {' '.join(message.splitlines())}", file=sys.stderr, flush=True)


class _Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if (error := getattr(record, "error", None)) and show_tracebacks.get():
            traceback.print_exception(error)
        level = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        report(level + record.getMessage())


@contextmanager
def one_line_messages() -> Iterator[None]:
    """Show what segnet logs and warns of as one line each, and other warnings as usual."""
    usual, handlers, level, propagate = warnings.showwarning, log.handlers, log.level, log.propagate

    def show(message: Warning | str, category: type[Warning], *place: Any, **keys: Any) -> None:
        if issubclass(category, SegnetWarning):
            report(f"warning: {message}")
        else:
            usual(message, category, *place, **keys)

    log.handlers, log.propagate = [_Lines()], False
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", SegnetWarning)
            warnings.showwarning = show
            yield
    finally:
        log.handlers, log.propagate = handlers, propagate
        log.setLevel(level)


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """Give a `progress` callback that shows a bar while a stage runs, where standard error is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    bar = progress.Progress(console=console.Console(stderr=True, soft_wrap=True), transient=True, refresh_per_second=4)
    task = bar.add_task("")

    def show(name: str, done: float, total: float) -> None:
        bar.update(task, description=name, completed=done, total=total)
        bar.start() if done < total else bar.stop()

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()
