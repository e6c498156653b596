"""The end of a sweep: its runs ranked by validation score, and the best one's config."""

import json
import math
import shlex
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig, OmegaConf

from segnet.cli.console import report
from segnet.cli.overrides import swept_overrides
from segnet.errors import SegnetError
from segnet.evaluation.tables import markdown_table
from segnet.io import Outputs, csv_lines

PRINTED_RUNS = 20
METHOD_KEYS = ("weights", "convention", "sensitivity")


class _Run(NamedTuple):
    folder: Path
    metrics: dict[str, Any]
    config: DictConfig


def is_sweeping() -> bool:
    """Say whether this run is one of many, under -m."""
    return not OmegaConf.is_missing(HydraConfig.get().job, "num")


def reusable_config(config: DictConfig, *groups: str) -> str:
    """Write a run's resolved config, with what was chosen for `groups`, so that it can be given as a config file."""
    chosen = HydraConfig.get().runtime.choices
    choices = {"defaults": [{f"override /{group}": chosen[group]} for group in groups]}
    return "# @package _global_\n" + OmegaConf.to_yaml(choices) + OmegaConf.to_yaml(config, resolve=True)


def finish_sweep(config: DictConfig) -> None:
    """Print the ranking, and write it as ranking.csv beside best.yaml."""
    out, swept = Path(config.out), swept_overrides(config.hydra)
    runs = sorted(_read_runs(out, _run_count(config.hydra, swept)), key=lambda run: -run.metrics["score"])
    keys = [override.key_or_group for override in swept]
    rows = [[run.folder.name, run.metrics["score"], *(_value(run.config, key) for key in keys)] for run in runs]
    shown = [[name, f"{100 * score:.1f}", *map(_short, values)] for name, score, *values in rows[:PRINTED_RUNS]]
    print(markdown_table([["run", "score, %", *keys], *shown]))
    contents = {"ranking.csv": "".join(csv_lines([["run", "score", *keys], *rows]))}
    best, path = runs[0], out / "best.yaml"
    if "model" in best.config:
        del best.config["out"]
        contents[path.name] = "# @package _global_\n" + OmegaConf.to_yaml(best.config)
        advice = f"use {_key('weights', best.folder / 'model.safetensors')}, or train again with {_key('recipe', path)}"
    elif best.config.get("method"):
        given = {key: best.config[key] for key in METHOD_KEYS if best.config[key] is not None}
        contents[path.name] = OmegaConf.to_yaml({**best.config.method, **given})
        advice = f"use it with {_key('method', path)}"
    else:
        advice = f"its scores are in {best.folder}"
    for name, content in contents.items():
        with Outputs(config.overwrite).write(out / name) as file:
            file.write(content.encode())
    report(f"the best is run {best.folder.name}: {advice}")
    if failed := {name for run in runs for name in run.metrics.get("failed", ())}:
        raise SegnetError(f"{len(failed)} of the files failed; each run's metrics.json lists them")


def _run_count(hydra: DictConfig, swept: list[Override]) -> int:
    """Count this sweep's runs. Folders past them are left from an earlier, longer sweep."""
    return hydra.sweeper.get("n_trials") or math.prod(len(list(each.sweep_string_iterator())) for each in swept)


def _read_runs(out: Path, count: int) -> list[_Run]:
    folders = [out / str(number) for number in range(count) if (out / str(number)).is_dir()]
    return [
        _Run(
            folder,
            json.loads((folder / "metrics.json").read_bytes()),
            DictConfig(OmegaConf.load(folder / "config.yaml")),
        )
        for folder in folders
    ]


def _value(config: DictConfig, key: str) -> Any:
    chosen = {group: name for entry in config.defaults for group, name in entry.items()}
    return chosen.get(f"override /{key}") or OmegaConf.select(config, key)


def _short(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _key(key: str, path: Path) -> str:
    return f"{key}={shlex.quote(str(path))}"
