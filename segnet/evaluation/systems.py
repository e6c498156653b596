"""What `evaluate` scores: methods that it runs, and folders of label files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from segnet import __version__, io
from segnet.annotation import Annotation
from segnet.corpora.label_folder import LabelFolder
from segnet.corpora.labelled import MethodKeys
from segnet.errors import SegnetError
from segnet.io.files import warn
from segnet.reporting import Failures, Progress, count, listed, stage

Hypotheses = dict[str, Annotation]
Reader = Callable[[LabelFolder, str], Annotation]


@dataclass(frozen=True)
class Systems:
    """Each method and each folder by its name. With `cache`, a method's curves are kept for the next trial."""

    methods: Mapping[str, MethodKeys]
    folders: Mapping[str, LabelFolder]
    reference: LabelFolder
    recordings: dict[str, io.Recording]
    cache: bool
    failures: Failures
    progress: Progress | None

    def own_tiers(self) -> tuple[str, ...]:
        """Name the tiers of the first method, if it has learned a user's own."""
        methods = [each.segmenter.method for each in self.methods.values()]
        return methods[0].tiers if methods and methods[0].lists_doubts else ()

    def label(
        self, references: Mapping[str, Annotation], read: Reader, with_labels: bool = False
    ) -> dict[str, Hypotheses]:
        """Return each system's labels. `with_labels` shows a method the reference, to search within its tiers."""
        run = {name: self._run(method, references, with_labels) for name, method in self.methods.items()}
        return run | {name: self._read(folder, references, read) for name, folder in self.folders.items()}

    def _run(self, method: MethodKeys, references: Mapping[str, Annotation], with_labels: bool) -> Hypotheses:
        from segnet.evaluation.curve_cache import CachingSegmenter
        from segnet.methods.registry import require_task

        require_task(method.segmenter.method, str(method.choice), has_transcript=False, has_alignment=False)
        segment: Callable[[io.Recording], Annotation] = method.segmenter
        if self.cache and method.choice.instance is None:  # the settings of an object are not known
            segment = CachingSegmenter(method.segmenter, method.choice.settings | method.settings, __version__)
        found = {}
        with stage(self.progress, "Labelling", len(references)) as advance:
            for key, labels in references.items():
                with self.failures.catch(key):
                    if key not in self.recordings:
                        raise SegnetError(
                            f"{key}: no audio for these labels, so they count as missed; add or remove them"
                        )
                    recording = self.recordings[key]
                    found[key] = method.segmenter(recording, labels=labels) if with_labels else segment(recording)
                advance(1)
        return found

    def _read(self, folder: LabelFolder, references: Mapping[str, Annotation], read: Reader) -> Hypotheses:
        if folder.paths.keys().isdisjoint(references):
            raise SegnetError(
                f"{folder.root}: no label file matches one in {self.reference.root} by path and stem; "
                "check both folders"
            )
        unpaired = sorted(folder.paths.keys() - self.reference.paths.keys())
        if unpaired:
            warn(f"{folder.root}: no reference for {count(len(unpaired), 'file')}, left out: {listed(unpaired)}")
        found = {}
        for key in references:
            with self.failures.catch(folder.paths.get(key, folder.root / key)):
                if key not in folder.paths:
                    raise SegnetError("no label file, so all its boundaries count as missed; label it, or skip= it")
                found[key] = read(folder, key)
        return found
