"""Keeping the results of an earlier run into the same folder."""

import shutil
from pathlib import Path

from segnet.io.files import naming
from segnet.reporting import log

RESULTS = ("model.safetensors", "metrics.json", "config.yaml", "report.html")
PIPELINE_RESULTS = ("hmm.safetensors", "durations.csv", "hmm", "labels")


class EarlierRun:
    """The finished run that `out` may hold. It stays in place until the new run has something to write.

    A sweep has many folders and is often repeated. So a `trial` of one keeps only the last earlier run, and none that
    had the same `config`.
    """

    def __init__(self, out: Path, config: str, trial: bool = False) -> None:
        self.out, self.trial = out, trial
        self.moved_to: Path | None = None
        model, written = out / "model.safetensors", out / "config.yaml"
        is_repeated = trial and written.is_file() and written.read_bytes() == config.encode()
        self._paths = []
        if model.is_file() and not is_repeated:
            names = RESULTS + PIPELINE_RESULTS * (out / PIPELINE_RESULTS[0]).exists()
            logs = (each for each in out.glob("logs/version_*") if each.stat().st_mtime <= model.stat().st_mtime)
            self._paths = [path for path in (*(out / name for name in names), *logs) if path.exists()]

    def move_aside(self) -> None:
        """Move it to `earlier/1`, or the next number, and say so. A second call does nothing."""
        if not self._paths:
            return
        with naming(self.out):
            kept = {int(each.name): each for each in self.out.glob("earlier/*") if each.name.isdecimal()}
            self.moved_to = self.out / "earlier" / str(max(kept, default=0) + 1)
            for path in reversed(self._paths):  # the model last, since it marks a finished run
                target = self.moved_to / path.relative_to(self.out)
                target.parent.mkdir(parents=True, exist_ok=True)
                path.rename(target)
            if self.trial:
                for folder in kept.values():
                    shutil.rmtree(folder)
        self._paths = []
        log.info(f"the earlier run in {self.out} was moved to {self.moved_to}")
