"""Weights for `method=events` in the tests of every method. `python -m tests.events.syllables` makes them."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import segnet
from segnet import corpora
from segnet.annotation import Tier
from segnet.phonetics import syllabify

WEIGHTS = Path(__file__).with_suffix(".safetensors")


def marked():
    """The demo corpus, with its syllables as a tier of one label."""
    corpus, utterances = corpora.demo(), []
    for each in corpus.utterances:
        syllables = syllabify(each.annotation["phones"], corpus.inventory, words=each.annotation["words"])
        tier = Tier("syllables", (replace(syllable, label="syllable") for syllable in syllables))
        utterances.append(replace(each, annotation=replace(each.annotation, tiers=(tier,))))
    return corpora.Corpus("demo", tuple(utterances))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as out:
        model = {"name": "events", "inputs": ["hidden"], "channels": 16, "dropout": 0.3}
        shutil.copy(segnet.train(model=model, corpus=marked(), tier="syllables", out=out, workers=1).weights, WEIGHTS)
