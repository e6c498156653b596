"""Find the boundaries of speech, syllables and phones in recordings.

    segmenter = segnet.load("tcn")
    annotation = segmenter("talk.wav")

Everything is imported on its first use, so that `import segnet` costs nothing.
"""

import importlib
from typing import TYPE_CHECKING, Any

from segnet.errors import FilesFailedError, SegnetError, SegnetWarning

if TYPE_CHECKING:
    from segnet import corpora, decode, dsp, evaluation, inference, io, methods, phonetics, training
    from segnet.annotation import Annotation, Interval, Point, PointTier, Tier
    from segnet.evaluation import plot
    from segnet.inference import Segmenter, infer, load
    from segnet.training import train

__version__ = "0.1.0"

__all__ = [
    "Annotation",
    "FilesFailedError",
    "Interval",
    "Point",
    "PointTier",
    "Segmenter",
    "SegnetError",
    "SegnetWarning",
    "Tier",
    "corpora",
    "decode",
    "dsp",
    "evaluation",
    "infer",
    "inference",
    "io",
    "load",
    "methods",
    "phonetics",
    "plot",
    "train",
    "training",
]

_HOMES = {
    **dict.fromkeys(("Annotation", "Interval", "Point", "PointTier", "Tier"), "annotation"),
    **dict.fromkeys(("Segmenter", "infer", "load"), "inference"),
    "train": "training",
    "plot": "evaluation",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"segnet.{_HOMES[name]}"), name)
    if name in __all__:
        return importlib.import_module(f"segnet.{name}")
    raise AttributeError(f"module 'segnet' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
