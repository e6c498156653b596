"""Running a method with its curves kept on disk, so that trying another threshold costs only the decoding."""

import hashlib
import inspect
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from segnet.annotation import Annotation
from segnet.inference import Segmenter
from segnet.io import Recording, fingerprint
from segnet.io.cache import cached
from segnet.io.files import naming

_DURATION = "_duration"


class CachingSegmenter:
    """Finds a recording's tiers as `segmenter` does. `settings` are those that its method was built from.

    Curves are stored under the audio's content, segnet's `version`, the method's code and weights, and every setting
    that is not among its `decoder_keys`.
    """

    def __init__(self, segmenter: Segmenter, settings: Mapping[str, Any], version: str = "") -> None:
        self._segmenter = segmenter
        method = segmenter.method
        shaping = {key: value for key, value in settings.items() if key not in method.decoder_keys}
        code = Path(inspect.getfile(type(method)))
        tensors = (tensor.cpu().numpy() for tensor in method.state_dict().values())
        self._key = fingerprint(version, shaping, code, *tensors)

    def __call__(self, recording: Recording) -> Annotation:
        with naming(recording.path):
            status = recording.path.stat()
            content = _content(recording.path.resolve(), (status.st_size, status.st_ctime_ns))
        key = ["curves", self._key, content, recording.start, recording.end, recording.channel]
        curves = cached(key, lambda: self._compute(recording))
        duration = float(curves.pop(_DURATION))
        method = self._segmenter.method
        return method.finish(method.decode(curves, duration))

    def _compute(self, recording: Recording) -> dict[str, np.ndarray]:
        curves, duration = self._segmenter.curves(recording)
        return {**curves, _DURATION: np.array(duration)}


@lru_cache(maxsize=4096)
def _content(path: Path, _state: tuple[int, int]) -> str:
    """Return a file's digest. It is kept while the file stays as it is, since every run asks for it."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
