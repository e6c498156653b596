"""The recipe of `model=events`."""

import math
from typing import Any

import torch

from segnet.training.events.module import EventsDataModule, EventsModule
from segnet.training.fit import fit
from segnet.training.run import Run, Trained


def train_events(run: Run, **keys: Any) -> Trained:
    """Learn the marked tiers of every corpus of `run`. `configs/model/events.yaml` explains the keys."""
    torch.manual_seed(run.seed)
    return fit_events(run, EventsModule(weights=run.weights, **keys))


def fit_events(run: Run, module: EventsModule) -> Trained:
    data = EventsDataModule(run.sources, run.held_share, run.seed)
    epochs = math.ceil(module.keys["steps"] / data.epoch_steps)
    data.epoch_steps = math.ceil(module.keys["steps"] / epochs)
    data.attach(module)
    for problem in module.problems:
        run.leave_out(problem)
    return fit(module, data, run, epochs, module.keys)
