"""Keeps segnet loaded between the commands of the Praat plug-in, and ends when it has had none for a while."""

import json
import os
import shutil
import sys
import threading
import time
from contextlib import suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Listener
from pathlib import Path

from segnet.io.text import read_text
from segnet.praat_plugin.actions import NO_RECORD, Actions
from segnet.praat_plugin.client import ADDRESS, stop_server
from segnet.reporting import describe

IDLE_SECONDS = 1800
KEPT_SECONDS = 7 * 24 * 3600
"""How long the results stay in the work folder. Their records tell which edges the user has corrected."""


def serve(plugin: Path) -> None:
    _tidy(plugin / "work")
    actions, key = Actions(), os.urandom(32)
    with Listener(authkey=key) as listener:
        _publish(plugin, {"address": listener.address, "key": key.hex()})
        while True:
            timer = threading.Timer(IDLE_SECONDS, _stop, [plugin])
            timer.daemon = True
            timer.start()
            with suppress(OSError, EOFError, AuthenticationError), listener.accept() as connection:
                timer.cancel()
                request = json.loads(connection.recv_bytes())
                if request["action"] == "stop":
                    connection.send_bytes(b"")
                    return
                answer = _answer(actions, request)
                if answer != NO_RECORD:  # the request then comes again
                    Path(request["folder"], "audio.wav").unlink(missing_ok=True)
                connection.send_bytes(answer.encode(errors="replace"))
            timer.cancel()


def _stop(plugin: Path) -> None:
    stop_server(plugin)
    time.sleep(5)
    os._exit(0)  # the plug-in's folder is gone, or another server has taken it over


def _answer(actions: Actions, request: dict[str, str]) -> str:
    folder = Path(request["folder"])
    try:
        fields = [*read_text(folder / "request.txt").split("\n"), "", "", "", ""][:4]
        return actions.do(request["action"], folder, request["praat"], fields)
    except Exception as error:
        problems = [problem for _, problem in getattr(error, "failures", ())] or [describe(error)]
        return f"error: {'; '.join(problems).replace(f'{folder}{os.sep}', '')}"


def _publish(plugin: Path, address: dict[str, object]) -> None:
    """Write the address whole, and for this user alone."""
    draft = plugin / f"{ADDRESS}.{os.getpid()}"
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
        json.dump(address, file)
    draft.replace(plugin / ADDRESS)


def _tidy(work: Path) -> None:
    for folder in work.glob("*"):
        if time.time() - folder.stat().st_mtime > KEPT_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
