"""From audio files to label files, skipping what an earlier run has done."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from segnet import io
from segnet.annotation import Annotation, Seconds
from segnet.inference import review
from segnet.inference.alignments import Alignment
from segnet.inference.annotator import Annotator, Job
from segnet.io.files import naming
from segnet.phonetics import Inventory, Transcript

MANY_TIERS = ("textgrid", "json", "csv", "elan")  # formats in which a refined file keeps all its tiers


@dataclass(frozen=True, slots=True)
class Task:
    """A recording to label. Its `guide` is the file of its transcript or alignment, or the transcript's text."""

    recording: io.Recording
    rough_duration: Seconds
    guide: Path | str | None = None


@dataclass(frozen=True, slots=True)
class Outcome:
    """How a task ended. `duration` is that of the audio, and None if the file failed or was already done."""

    recording: io.Recording
    duration: Seconds | None = None
    error: Exception | None = None


@dataclass(frozen=True)
class FileLabeller:
    """Writes `out/<key>.<suffix of format>` for each task.

    `settings` is the fingerprint of all that decides a result besides the task's own files. Guides are transcripts
    if there is a `reader`, and otherwise alignments, which `inventory` and `encoding` are for. `tier` is the only
    tier to write, or the one that holds an alignment's phones.
    """

    out: Path
    settings: str
    format: str = "textgrid"
    outputs: io.Outputs = field(default_factory=io.Outputs)
    channel: int | None = None
    reader: io.TranscriptReader | None = None
    tier: str | None = None
    inventory: str | Inventory = "auto"
    encoding: str | None = None

    def path(self, recording: io.Recording) -> Path:
        """Return where a recording's labels go."""
        return self.out / (recording.key + io.label_suffix(self.format, self.tier))

    def label(self, tasks: list[Task], annotator: Annotator, advance: Callable[[Seconds], None]) -> Iterator[Outcome]:
        """Do the tasks. `advance` is told of progress, which for each adds up to its rough duration."""
        pending: dict[Job, tuple[Task, str]] = {}
        for task in tasks:
            try:
                made_from = io.fingerprint(self.settings, task.recording, task.guide)
                if not self._is_done(task, made_from):
                    pending[self._job(task, annotator.method.sample_rate)] = task, made_from
                    continue
                outcome = Outcome(task.recording)
            except Exception as error:
                outcome = Outcome(task.recording, error=error)
            advance(task.rough_duration)
            yield outcome
        for job, result in annotator.annotate(list(pending), advance):
            task, made_from = pending[job]
            yield (
                Outcome(task.recording, error=result)
                if isinstance(result, Exception)
                else self._write(task, made_from, result)
            )

    def _is_done(self, task: Task, made_from: str) -> bool:
        if not self.outputs.is_done(self.path(task.recording), made_from):
            return False
        return task.guide is None or review.has_note(self.out, task.recording.key, made_from)

    def _job(self, task: Task, sample_rate: int) -> Job:
        blocks = io.stream_audio(task.recording, sample_rate, self.channel)
        return Job(str(task.recording.path), blocks, task.rough_duration, self._read_guide(task))

    def _read_guide(self, task: Task) -> Transcript | Alignment | None:
        if task.guide is None:
            return None
        if self.reader is None:
            labels = io.read_labels(task.guide, encoding=self.encoding)
            with naming(task.guide):
                return Alignment.of(labels, self.tier, self.inventory)
        if isinstance(task.guide, Path):
            return self.reader.read(task.guide)
        with naming(task.recording.key):
            return self.reader.parse(task.guide)

    def _write(self, task: Task, made_from: str, annotation: Annotation) -> Outcome:
        path = self.path(task.recording)
        is_refined = task.guide is not None and self.reader is None
        only = None if is_refined and self.format.lower() in MANY_TIERS else self.tier
        try:
            with self.outputs.write(path, made_from) as file:
                io.write_labels(annotation, path, self.format, tier=only, audio=task.recording.path, file=file)
            if task.guide is not None:
                review.save_note(self.out, task.recording.key, made_from, annotation)
        except Exception as error:
            return Outcome(task.recording, error=error)
        return Outcome(task.recording, annotation.duration)


Labeller = FileLabeller
