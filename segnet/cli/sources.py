"""From the `corpus` and `validation` keys to the data of a training run."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from segnet.cli.settings import call_target
from segnet.config_files import CONFIGS, config_names, read_config
from segnet.corpora import split_by_speaker
from segnet.errors import SegnetError, suggest
from segnet.training.run import Source


def load_sources(corpus: dict[str, Any], validation: dict[str, Any], seed: int) -> tuple[Source, ...]:
    """Read one corpus, or each part of a mix, and set its validation part aside."""
    if "parts" in corpus:
        parts = corpus["parts"].items()
        return tuple(_part(name, Path(corpus["root"]), validation["share"], seed, **keys) for name, keys in parts)
    if validation["root"] is not None:
        return (Source(call_target(corpus), call_target(corpus | {"root": validation["root"]})),)
    return (Source(*split_by_speaker(call_target(corpus), validation["share"], seed)),)


def _part(
    name: str,
    root: Path,
    usual_validation: float,
    seed: int,
    /,
    layout: str = "textgrid",
    folder: str = ".",
    share: float = 1.0,
    validation: float | None = None,
    machine_labels: bool = False,
    taught: bool = True,
    licence: str | None = None,
    **keys: Any,
) -> Source:
    layouts = [each for each in config_names("corpus") if each != "mix"]
    if layout not in layouts:
        raise SegnetError(f"corpus.parts.{name}: no layout '{layout}'; {suggest(layout, layouts)}")
    config = read_config(CONFIGS / "corpus" / f"{layout}.yaml")
    for key in keys.keys() - config.keys():
        raise SegnetError(f"corpus.parts.{name}: no key '{key}'; {suggest(key, config)}")
    corpus = replace(call_target(config | keys | ({"root": root / folder} if "root" in config else {})), name=name)
    has_labels = any(each.annotation or each.transcript for each in corpus.utterances)
    held_out = usual_validation * has_labels if validation is None else validation
    train, held = split_by_speaker(corpus, held_out, seed) if held_out else (corpus, replace(corpus, utterances=()))
    return Source(train, held, share, machine_labels, taught, licence)
