"""What Praat runs: `python client.py ACTION FOLDER`. It hands the request to the server, which it starts if need be.

It imports the standard library alone, so that it starts at once. The two talk over a Unix socket or a named pipe, never
over the network, and each proves to the other that it can read `server.json`, which only this user can.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client
from pathlib import Path

ADDRESS = "server.json"
STARTING_SECONDS = 120
_NOT_THERE = (OSError, EOFError, ValueError, KeyError, AuthenticationError)


def ask(plugin: Path, request: dict[str, str]) -> str:
    address = json.loads((plugin / ADDRESS).read_bytes())
    with Client(address["address"], authkey=bytes.fromhex(address["key"])) as connection:
        connection.send_bytes(json.dumps(request).encode())
        return connection.recv_bytes().decode()


def stop_server(plugin: Path) -> None:
    with suppress(*_NOT_THERE):
        ask(plugin, {"action": "stop"})


def answer(plugin: Path, request: dict[str, str]) -> str:
    with suppress(*_NOT_THERE):
        return ask(plugin, request)
    (plugin / ADDRESS).unlink(missing_ok=True)
    log = plugin / "server.log"
    with log.open("wb") as output:
        server = subprocess.Popen(
            [(plugin / "python.txt").read_text("utf-8"), "-P", "-m", "segnet.praat_plugin.server", str(plugin)],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    deadline = time.monotonic() + STARTING_SECONDS
    while not (plugin / ADDRESS).exists() and server.poll() is None and time.monotonic() < deadline:
        time.sleep(0.05)
    with suppress(*_NOT_THERE):
        return ask(plugin, request)
    last_line = log.read_text("utf-8", "replace").strip().rpartition("\n")[2]
    return f"error: segnet stopped ({last_line}); run `segnet praat` again, and see {log}"


def main() -> None:
    action, folder = sys.argv[1:]
    request = {"action": action, "folder": folder, "praat": str(os.getppid())}
    Path(folder, "answer.txt").write_text(answer(Path(__file__).resolve().parent, request), "utf-8")


if __name__ == "__main__":
    main()
