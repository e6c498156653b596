"""How far an alignment is to be trusted.

A phone's misfit is how far its score falls short of the model's own best guess, in units of the model's tolerance:
many phones with a mean misfit of 1 are as likely wrong as right.
"""

from collections.abc import Sequence

import numpy as np

from segnet.annotation import Seconds, Tier

PASSAGE = 40
"""The phones in a passage that is judged by itself, about one sentence."""
PASSAGE_ALLOWANCE = 1.4
"""How much worse than a file of its length a passage may fit, as the worst of many is bound to look bad."""
SPARE_SPEECH: Seconds = 0.5
"""Untranscribed speech that is put down to breaths and coughs, whatever the recording's length."""
SPARE_SHARE = 0.5
"""Untranscribed speech, as a share of the transcribed, at which the transcript is as likely at fault as not."""


def confidence(misfits: Sequence[float]) -> float:
    """Return the confidence in some phones: 1 for a perfect fit, and a half where they are as likely wrong as right."""
    return confidence_at(sum(misfits) / len(misfits) / _allowance(len(misfits)))


def judge(phones: Tier, misfits: Sequence[float], untranscribed: Seconds, unknown: int) -> tuple[float, str | None]:
    """Return a file's confidence, which is that of its weakest point, and below a half what that point is.

    `phones` and their `misfits` leave out the `unknown` words, which have no pronunciation.
    """
    allowed = SPARE_SPEECH + SPARE_SHARE * sum(phone.duration for phone in phones)
    faults = [
        (untranscribed / allowed, f"{untranscribed:.1f} s of speech is not in the transcript"),
        (5 * unknown / max(len(phones), 1), f"{unknown} of its words have no pronunciation, so their times are rough"),
    ]
    if phones:
        faults.append((float(np.mean(misfits)) / _allowance(len(phones)), "the transcript does not fit the speech"))
    if len(phones) > 2 * PASSAGE:
        passages = np.convolve(misfits, np.full(PASSAGE, 1 / PASSAGE), "valid")
        worst = int(passages.argmax())
        span = f"from {phones[worst].start:.1f} s to {phones[worst + PASSAGE - 1].end:.1f} s"
        limit = PASSAGE_ALLOWANCE * _allowance(PASSAGE)
        faults.append((float(passages[worst]) / limit, f"the transcript does not fit the speech {span}"))
    misfit, doubt = max(faults)
    return confidence_at(misfit), doubt if misfit > 1 else None


def _allowance(count: int) -> float:
    """The mean of a few phones is often high by chance."""
    return 1 + 2 / count**0.5


def confidence_at(misfit: float) -> float:
    """Return the confidence at one misfit, with no allowance for chance."""
    return 1 / (1 + misfit**4)
