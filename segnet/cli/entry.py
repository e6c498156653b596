"""From the words on the command line to an exit status."""

import os
import sys
from collections.abc import Sequence

import segnet
from segnet.cli.commands import COMMANDS
from segnet.cli.console import one_line_messages, report, show_tracebacks
from segnet.cli.help import command_help, main_help
from segnet.cli.memory import keep_freed_memory
from segnet.errors import SegnetError, suggest
from segnet.reporting import describe

FLAGS = {
    "-h": "help",
    "--help": "help",
    "-m": "multirun",
    "--multirun": "multirun",
    "--config": "config",
    "--traceback": "traceback",
    "--version": "version",
}
INTERRUPTED = 130  # as shells report Ctrl-C


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status: 0 only if everything was done."""
    words = [str(word) for word in (sys.argv[1:] if argv is None else argv)]
    flags = {FLAGS[word] for word in words if word in FLAGS}
    if argv is None:
        keep_freed_memory()
    show_tracebacks.set("traceback" in flags)
    try:
        with one_line_messages():
            _dispatch([word for word in words if word not in FLAGS], flags)
    except KeyboardInterrupt:
        report("interrupted")
        return INTERRUPTED
    except BrokenPipeError:  # as under `| head`; Python would complain once more when it flushes at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        if "traceback" in flags:
            raise
        report(f"error: {describe(error)}")
        return 1
    return 0


def _dispatch(words: list[str], flags: set[str]) -> None:
    if words[:1] == ["help"]:
        words, flags = words[1:], {"help"}
    for word in words:
        if word.startswith("-"):
            name = word.lstrip("-").partition("=")[0]
            raise SegnetError(f"{word}: no such option; write a key as {name}=VALUE, or {suggest(word, FLAGS)}")
    if "version" in flags:
        print(f"segnet {segnet.__version__}")
    elif not words:
        print(main_help())
    elif words[0] not in COMMANDS:
        raise SegnetError(f"{words[0]}: no such command; {suggest(words[0], COMMANDS)}")
    elif "help" in flags:
        print(command_help(words[0]))
    else:
        from segnet.cli import launch  # Hydra takes longer to import than help may

        action = (
            launch.show_config if "config" in flags else launch.run_many if "multirun" in flags else launch.run_once
        )
        action(words[0], words[1:])
