"""Training: `train` does a whole run, and the Lightning modules work under a `Trainer` of your own."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from segnet.training.command import TrainResult, train
    from segnet.training.data import SpeechDataModule
    from segnet.training.events.module import EventsDataModule, EventsModule
    from segnet.training.mlp.module import MlpModule
    from segnet.training.module import DetectorModule
    from segnet.training.run import Run, Trained
    from segnet.training.splits import Split
    from segnet.training.tcn.module import TcnModule
    from segnet.training.vad.module import VadModule

__all__ = [
    "DetectorModule",
    "EventsDataModule",
    "EventsModule",
    "MlpModule",
    "Run",
    "SpeechDataModule",
    "Split",
    "TcnModule",
    "TrainResult",
    "Trained",
    "VadModule",
    "train",
]

# Each is imported on first use, since Lightning takes seconds to import and the HMMs do without it.
_HOMES = {
    "DetectorModule": "module",
    "EventsDataModule": "events.module",
    "EventsModule": "events.module",
    "MlpModule": "mlp.module",
    "Run": "run",
    "SpeechDataModule": "data",
    "Split": "splits",
    "TcnModule": "tcn.module",
    "TrainResult": "command",
    "Trained": "run",
    "VadModule": "vad.module",
    "train": "command",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
