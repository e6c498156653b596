"""The weights file: safetensors, with plain JSON beside the tensors. Opening one runs nothing that it holds."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import safetensors
import safetensors.torch
import torch
from torch import Tensor, nn

from segnet.errors import SegnetError, suggest
from segnet.io import atomic_write

FORMAT_VERSION = 1
BUNDLED = Path(__file__).parent / "bundled"

Model = TypeVar("Model", bound=nn.Module)


@dataclass(frozen=True)
class Weights:
    """A trained model as it is stored.

    `config` holds the arguments that build the model, feature settings among them; `decoding` what was chosen on
    validation data, such as thresholds; and `about` the training data, licence and scores.
    """

    method: str
    tensors: dict[str, Tensor]
    config: dict[str, Any]
    decoding: dict[str, Any] = field(default_factory=dict)
    about: dict[str, Any] = field(default_factory=dict)
    source: str = "the weights"

    @property
    def preset(self) -> str:
        """The name of the method's config that these weights were validated with, and so are decoded with."""
        features = self.config.get("features") if self.method == "mlp" else None
        # Version 0.1 stored no preset, but only `paper/mlp` has these features.
        as_printed = isinstance(features, dict) and features.get("contour") == "kl" and not features.get("stretch", 1)
        return self.decoding.get("preset", "paper/mlp" if as_printed else self.method)

    def build(self, model_class: Callable[..., Model], part: str | None = None) -> Model:
        """Make the model from `config` or a `part` of it, fill it with the tensors, and set it to evaluation."""
        try:
            model = model_class(**(self.config if part is None else self.config[part]))
            model.load_state_dict(self.tensors)
        except (TypeError, ValueError, KeyError, RuntimeError) as error:
            raise SegnetError(f"{self.source}: corrupt weights: the tensors and the config do not agree") from error
        return model.eval()


def serialise_weights(weights: Weights) -> bytes:
    """Return the content of a weights file."""
    metadata = {"format_version": str(FORMAT_VERSION), "method": weights.method}
    metadata |= {key: json.dumps(getattr(weights, key)) for key in ("config", "decoding", "about")}
    tensors = {name: tensor.detach().cpu().contiguous() for name, tensor in weights.tensors.items()}
    return safetensors.torch.save(tensors, metadata)


def save_weights(weights: Weights, path: Path) -> None:
    """Write a weights file, whole or not at all."""
    with atomic_write(path) as file:
        file.write(serialise_weights(weights))


def find_weights(name: str | Path) -> Path:
    """Return the file that a bundled name, a path or a training run's folder stands for."""
    bundled = {path.stem: path for path in BUNDLED.glob("*.safetensors")}
    path = bundled.get(str(name), Path(name).expanduser())
    if path.is_dir():
        path /= "model.safetensors"
    if not path.is_file():
        raise SegnetError(f"{name}: no such weights file, and no such bundled weights; {suggest(str(name), bundled)}")
    return path


def load_weights(name: str | Path | Weights, method: str | None = None) -> Weights:
    """Read the weights of a bundled name or a file, which must be for `method` if one is given."""
    if isinstance(name, Weights):
        return name
    path = find_weights(name)
    try:
        with safetensors.safe_open(path, framework="pt") as file:
            metadata = file.metadata() or {}
            if "format_version" not in metadata:
                raise SegnetError(f"{path}: these weights are not segnet's; give a file that `segnet train` wrote")
            if (version := int(metadata["format_version"])) > FORMAT_VERSION:
                raise SegnetError(f"{path}: weights from a newer format (version {version}); upgrade segnet")
            tensors = {key: file.get_tensor(key) for key in file.keys()}  # noqa: SIM118 (not a mapping)
        fields = {key: dict(json.loads(metadata[key])) for key in ("config", "decoding", "about")}
        weights = Weights(metadata["method"], tensors, source=str(path), **fields)
    except (safetensors.SafetensorError, OSError, ValueError, KeyError, TypeError) as error:
        raise SegnetError(f"{path}: corrupt weights, or not a safetensors file ({error}); copy it again") from error
    if not all(torch.isfinite(tensor).all() for tensor in tensors.values()):
        raise SegnetError(f"{path}: corrupt weights: some are not finite numbers; copy the file again or retrain")
    if method is not None and weights.method != method:
        raise SegnetError(f"{path}: weights for another method; use them with method={weights.method}, not {method}")
    return weights
