"""What the network says of each frame."""

from segnet.phonetics import ENGLISH_PHONES, Height, Manner, Place

CONVENTIONS = ("phonemic", "acoustic")
"""The two ways to label phones. The first keeps a stop whole, and the second splits its closure from its release."""

BOUNDARY_HEADS = ("syllable", *CONVENTIONS)
"""Heads with one logit, which peaks at a boundary."""

BINARY_HEADS = ("speech", *BOUNDARY_HEADS)

CLASS_HEADS: dict[str, tuple[object, ...]] = {
    "manner": tuple(Manner),
    "english": (*ENGLISH_PHONES, None),
    "place": tuple(Place),
    "height": tuple(Height),
    "voiced": (False, True),
    "rounded": (False, True),
}
"""Heads with a log posterior for each value of the `Phone` field of that name. Stored weights rely on this order."""

ALIGNER_HEADS = {head: head for head in CLASS_HEADS} | {"manner": "aligner_manner", "speech": "aligner_speech"}
"""The heads that the aligner's layers improve, and the curve that each then gives.

Labelling with no transcript reads `manner` and `speech` without those layers, so these two get a second curve.
"""
