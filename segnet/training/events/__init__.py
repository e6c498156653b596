"""Learning any tier that a user has marked."""

from segnet.training.events.recipe import train_events

__all__ = ["train_events"]
