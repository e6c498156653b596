"""Find the boundaries of speech, syllables and phones in recordings.

    segmenter = segnet.load("tcn")
    annotation = segmenter("talk.wav")

Everything is imported on its first use, so that `import segnet` costs nothing.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from segnet.errors import FilesFailedError, SegnetError, SegnetWarning
from segnet.moved import MovedModules

if TYPE_CHECKING:
    from segnet import align, corpora, decode, dsp, evaluation, inference, io, methods, phonetics, plotting, training
    from segnet.annotation import Annotation, Interval, Point, PointTier, Tier
    from segnet.corpora import convert, cut, table, validate
    from segnet.evaluation import evaluate, stats
    from segnet.exporting import export
    from segnet.inference import Segmenter, infer, load, prune, realign
    from segnet.plotting import plot
    from segnet.praat_plugin import praat
    from segnet.training import train

sys.meta_path.append(MovedModules())

__version__ = "0.2.0"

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
    "align",
    "convert",
    "corpora",
    "cut",
    "decode",
    "dsp",
    "evaluate",
    "evaluation",
    "export",
    "infer",
    "inference",
    "io",
    "load",
    "methods",
    "phonetics",
    "plot",
    "plotting",
    "praat",
    "prune",
    "realign",
    "stats",
    "table",
    "train",
    "training",
    "validate",
]

_HOMES = {
    **dict.fromkeys(("Annotation", "Interval", "Point", "PointTier", "Tier"), "annotation"),
    **dict.fromkeys(("Segmenter", "infer", "load", "prune", "realign"), "inference"),
    "train": "training",
    **dict.fromkeys(("convert", "cut", "table", "validate"), "corpora"),
    **dict.fromkeys(("evaluate", "stats"), "evaluation"),
    "export": "exporting",
    "plot": "plotting",
    "praat": "praat_plugin",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"segnet.{_HOMES[name]}"), name)
    if name in __all__:
        return importlib.import_module(f"segnet.{name}")
    raise AttributeError(f"module 'segnet' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
