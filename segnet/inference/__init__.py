"""Running a method on recordings.

`infer` passes each file through these steps, from the outermost to the innermost. `Segmenter` starts at the third.

1. `Workers` shares the files among processes and devices.
2. `FileLabeller` skips what is done, opens each audio file with its transcript, and writes the label file.
3. `Annotator` cuts the audio into chunks, and decodes or aligns their curves into an `Annotation`.
4. `Batcher` pads the chunks into batches, and runs the method's `forward` on them.
"""

from segnet.inference.command import InferResult, infer
from segnet.inference.correcting.command import RealignResult, realign
from segnet.inference.live.stream import SpeechEvent, SpeechStream
from segnet.inference.reviewing.pruning import PruneResult, prune
from segnet.inference.segmenter import Segmenter, load

__all__ = [
    "InferResult",
    "PruneResult",
    "RealignResult",
    "Segmenter",
    "SpeechEvent",
    "SpeechStream",
    "infer",
    "load",
    "prune",
    "realign",
]
