"""A method, ready to be called on recordings."""

from pathlib import Path
from typing import Any

import numpy as np
import torch

from segnet import io
from segnet.annotation import Annotation, Seconds
from segnet.methods.base import Curves, Method
from segnet.methods.registry import build_method
from segnet.phonetics import choose_inventory, spoken


class Segmenter:
    """Finds the tiers of a file, an array, or a list of either."""

    def __init__(self, method: Method, device: str = "auto") -> None:
        self.method = method.eval()

    def __call__(
        self, source: Any, sample_rate: int | None = None, *, transcript: Any = None, alignment: Any = None
    ) -> Any:
        if isinstance(source, list):
            nothing = [None] * len(source)
            jobs = zip(source, transcript or nothing, alignment or nothing, strict=True)
            return [self(each, sample_rate, transcript=text, alignment=timed) for each, text, timed in jobs]
        curves, duration = self.curves(source, sample_rate)
        if transcript is not None:
            parsed = io.TranscriptReader().parse(transcript) if isinstance(transcript, str) else transcript
            return self.method.align(curves, duration, parsed)
        if alignment is not None:
            labels = alignment if isinstance(alignment, Annotation) else io.read_labels(alignment)
            phones = spoken(io.find_tier(labels, "phones"))
            return self.method.refine(curves, duration, phones, choose_inventory("auto", phones.labels))
        return self.method.decode(curves, duration)

    def curves(self, source: Any, sample_rate: int | None = None) -> tuple[Curves, Seconds]:
        """Return the method's curves for one recording, with its duration."""
        rate = self.method.sample_rate
        if isinstance(source, str | Path | io.Recording):
            samples = io.read_audio(source, rate)
        else:
            samples = io.prepare_audio(np.asarray(source), sample_rate, rate)
        with torch.inference_mode():
            curves, counts = self.method(torch.from_numpy(samples)[None], torch.tensor([len(samples)]))
        return {name: curve[0, ..., : counts[0]].numpy() for name, curve in curves.items()}, len(samples) / rate


def load(method: str | Path | None = None, *, device: str = "auto", **keys: Any) -> Segmenter:
    """Load a method by its name or config file, with `keys` in place of its settings."""
    return Segmenter(build_method(method, **keys), device)
