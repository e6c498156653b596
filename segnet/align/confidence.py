"""The confidence of each aligned phone and word.

A phone's misfit is how far its score falls short of the model's own best guess, against what is allowed there: many
phones with a mean misfit of 1 are as likely wrong as right.
"""

from collections.abc import Sequence


def confidence(misfits: Sequence[float]) -> float:
    """Return the confidence in some phones: 1 for a perfect fit, and a half where they are as likely wrong as right."""
    allowance = 1 + 2 / len(misfits) ** 0.5  # the mean of a few phones is often high by chance
    return confidence_at(sum(misfits) / len(misfits) / allowance)


def confidence_at(misfit: float) -> float:
    """Return the confidence at one misfit, with no allowance for chance."""
    return 1 / (1 + misfit**4)
