"""The name of a run's checkpoint, by which a stopped run finds it again."""

import hashlib
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from segnet.training.run import Run

# A name is a digest of these fields alone, written as version 0.1 wrote them. So a new field changes no name.
_FIELDS = {
    "Split": "train validation share machine_labels taught",
    "Corpus": "name utterances inventory problems",
    "Utterance": "recording speaker annotation transcript",
    "Recording": "key path start end channel speaker",
    "Annotation": "tiers duration confidence doubt unknown_words",
    "Tier": "name intervals",
    "Interval": "start end label confidence edge_confidence",
    "Transcript": "words inventory has_words unknown_words",
    "Word": "text pronunciations",
}
_FIRST_KEYS = """
    run method features hidden trainable augment epochs epoch_steps patience batch_seconds learning_rate weight_decay
    pool network steps masking teacher loaders encoder name layers channels wide_channels dropout bands cutoff contour
    threshold rise stretch depth speed colour reverberation noise snr telephone codec gain no_speech noise_folder
""".split()  # noqa: SIM905
"""The keys that the models of the first release had."""
_NEWEST_KEYS = ("aligner", "tempo", "hall", "talker", "interjections")
"""The keys that came with version 0.2."""


def checkpoint_folder(run: Run, settings: object) -> Path:
    """Return the folder that belongs to a run's data and a recipe's `settings`."""
    text = f"{_written(run.sources)}\0{run.seed!r}\0{run.weights!r}\0{settings!r}\0"
    return run.out / f"checkpoint-{hashlib.sha256(text.encode()).hexdigest()[:12]}"


def settings_to_resume(run: Run, settings: dict[str, Any]) -> dict[str, Any]:
    """Return `settings`, but without the newer keys if an earlier release began this run and left a checkpoint."""
    if not any(run.out.glob("checkpoint-*")):
        return settings
    for is_known in (lambda key: key not in _NEWEST_KEYS, lambda key: key in _FIRST_KEYS):
        earlier = _only_known_keys(settings, is_known)
        if (checkpoint_folder(run, earlier) / "last.ckpt").exists():
            return earlier
    return settings


def _only_known_keys(value: Any, is_known: Callable[[str], bool]) -> Any:
    if not isinstance(value, dict):
        return value
    return {key: _only_known_keys(each, is_known) for key, each in value.items() if is_known(key)}


def _written(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_written, value))}{',' * (len(value) == 1)})"
    if not is_dataclass(value):
        return repr(value)
    kind = type(value).__name__
    names = _FIELDS[kind].split() if kind in _FIELDS else [field.name for field in fields(value)]
    parts = ", ".join(f"{name}={_written(getattr(value, name))}" for name in names)
    return f"{'Source' if kind == 'Split' else kind}({parts})"
