"""`praat`: install or remove the plug-in."""

import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from segnet.errors import SegnetError
from segnet.io.files import PathLike, naming
from segnet.keys import command
from segnet.praat_plugin import client
from segnet.reporting import log

NAME = "plugin_segnet"
SCRIPTS = Path(__file__).parent / "plugin"


@dataclass(frozen=True)
class PraatResult:
    """The `folders` that the plug-in was put in, or removed from."""

    folders: tuple[Path, ...]


@command
def praat(*, remove: bool = False, folder: PathLike | None = None, **keys: Any) -> PraatResult:
    """Install the plug-in for Praat 6 and 7, or `remove` it. The arguments are the keys of `segnet praat`."""
    folders = [Path(each, NAME) for each in ([folder] if folder else preferences_folders())]
    present = [each for each in folders if each.exists()]
    for each in present:
        if not (each / "python.txt").is_file():
            raise SegnetError(f"{each}: segnet did not make this folder; move it away")
    for each in present:
        client.stop_server(each)
        with naming(each):
            shutil.rmtree(each)
    if remove:
        log.info(f"removed {' and '.join(map(str, present))}" if present else "the plug-in was not installed")
        return PraatResult(tuple(present))
    for each in folders:
        with naming(each):
            each.mkdir(parents=True)
            (each / "python.txt").write_text(sys.executable, "utf-8")
            for script in (*SCRIPTS.glob("*.praat"), Path(client.__file__)):
                shutil.copyfile(script, each / script.name)
    log.info(f"installed {' and '.join(map(str, folders))}; start Praat again")
    return PraatResult(tuple(folders))


def preferences_folders() -> list[Path]:
    """Return where Praat 6 and Praat 7 look for plug-ins."""
    home = Path.home()
    if sys.platform == "darwin":
        return [home / "Library/Preferences/Praat Prefs", home / "Library/Application Support/Praat"]
    if sys.platform == "win32":
        return [home / "Praat", home / "AppData/Roaming/Praat"]
    return [home / ".praat-dir", Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config", "praat")]
