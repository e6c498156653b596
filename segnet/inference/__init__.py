"""Running a method on recordings: batches, chunks, workers and streams."""

from segnet.inference.segmenter import Segmenter, load

__all__ = ["Segmenter", "load"]
