"""Where the commands that work on labels get them: from label files, or from a method."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from segnet import io
from segnet.annotation import Annotation
from segnet.corpora.label_folder import LabelFolder
from segnet.errors import SegnetError
from segnet.io.files import PathLike
from segnet.keys import Choice, chosen
from segnet.reporting import Failures, Progress, count, log, stage

if TYPE_CHECKING:
    from segnet.inference import Segmenter

T = TypeVar("T")


class MethodKeys:
    """A command's `method`, with `settings` such as `weights`. It loads torch only if the method is needed."""

    def __init__(self, method: object, device: Any, **settings: Any) -> None:
        self.choice: Choice = chosen(method)
        self.device, self.settings = device, {key: value for key, value in settings.items() if value is not None}

    @property
    def is_named(self) -> bool:
        """Whether the caller chose a method, or changed how the default one labels."""
        return not self.choice.is_default or bool(self.settings.keys() - {"max_speech"})

    @cached_property
    def segmenter(self) -> "Segmenter":
        from segnet.inference.choice import load_segmenter

        return load_segmenter(self.choice, self.device, **self.settings)


def list_recordings(source: PathLike, encoding: str | None, failures: Failures) -> dict[str, io.Recording]:
    """Find the recordings of `input` by key, and count those that cannot be used as failures."""
    recordings, problems = io.find_recordings(source, encoding)
    failures.add_all(problems)
    return {recording.key: recording for recording in recordings}


@dataclass(frozen=True)
class Labelled:
    """Recordings whose tiers come from the label files in `folder`, or without one from `method`."""

    recordings: dict[str, io.Recording]
    folder: LabelFolder | None
    method: MethodKeys

    @classmethod
    def find(
        cls,
        source: Path,
        recordings: dict[str, io.Recording],
        labels: PathLike | None,
        method: MethodKeys,
        encoding: str | None,
        failures: Failures,
    ) -> "Labelled":
        """Use `labels`; else a method that was named; else the label files in `source`; else the default method."""
        if labels is not None:
            if method.is_named:
                raise SegnetError("labels= and method= both say where the labels come from; give one of them")
            folder = LabelFolder(labels, recordings, encoding)
            for key in sorted(folder.paths.keys() - recordings.keys()) if source.is_dir() else ():
                failures.add(folder.paths[key], f"no audio for these labels in {source}; add or remove them")
            return cls(recordings, folder, method)
        if not method.is_named and source.is_dir():
            folder = LabelFolder(source, recordings, encoding)
            if paired := len(folder.paths.keys() & recordings.keys()):
                found = count(paired, "recording")
                log.info(f"using the label files found for {found}; method= would label the audio afresh")
                return cls(recordings, folder, method)
        return cls(recordings, None, method)

    def each(
        self, read: Callable[[LabelFolder, str], T], failures: Failures, progress: Progress | None
    ) -> Iterator[tuple[io.Recording, T | Annotation]]:
        """Give each recording with its tiers. `read(folder, key)` reads those of a label file."""
        folder = self.folder
        label = (lambda recording: read(folder, recording.key)) if folder else self.method.segmenter
        with stage(progress, "Reading" if folder else "Labelling", len(self.recordings)) as advance:
            for recording in self.recordings.values():
                with failures.catch(recording.path):
                    yield recording, label(recording)
                advance(1)
