"""Running a method on recordings: batches, chunks, workers and streams."""

from segnet.inference.segmenter import Segmenter, load
from segnet.inference.stream import SpeechEvent, SpeechStream

__all__ = ["Segmenter", "SpeechEvent", "SpeechStream", "load"]
