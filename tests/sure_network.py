"""The outputs of a network that is told what was said, so that tests of the search need no audio."""

import numpy as np

from segnet.methods.tcn.alignment import STEP
from segnet.phonetics import ENGLISH_PHONES, INVENTORIES, Height, Manner, Place

ARPABET = INVENTORIES["arpabet"]
LENGTH = 0.0812


def say(labels, inventory=ARPABET, noise=0.0):
    """The curves of a network that is sure of these phones and pauses (_), each LENGTH long, and their duration.

    `noise` is the deviation of random errors in each phone's log posteriors.
    """
    generator = np.random.default_rng(0)
    phones = [inventory["sil" if label == "_" else label] for label in labels.split()]
    duration = LENGTH * len(phones)
    times = np.arange(int(np.ceil(duration / STEP))) * STEP
    owners = np.minimum(times // LENGTH, len(phones) - 1).astype(int)

    def head(classes, feature):
        truth = np.array([[getattr(phone, feature) == each for phone in phones] for each in classes])
        chances = ((truth + 1e-3) * np.exp(generator.normal(0, noise, truth.shape)))[:, owners]
        return np.log(chances / chances.sum(axis=0)).astype(np.float32)

    distance = np.abs(times / LENGTH - np.round(times / LENGTH)) * LENGTH
    edges = np.maximum(3 - (distance / 0.007) ** 2, -6).astype(np.float32)
    manner = head(Manner, "manner")
    curves = {
        "speech": -manner[-1] - 3,
        "syllable": np.zeros_like(edges),
        "phonemic": edges,
        "acoustic": edges,
        "manner": manner,
        "english": head([*ENGLISH_PHONES, None], "english"),
        "place": head(Place, "place"),
        "height": head(Height, "height"),
        "voiced": head([False, True], "voiced"),
        "rounded": head([False, True], "rounded"),
    }
    return curves, duration


def spans(tier):
    return [(i.label, round(i.start / LENGTH, 1), round(i.end / LENGTH, 1)) for i in tier]
