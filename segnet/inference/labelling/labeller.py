"""From audio files to label files, skipping what an earlier run has done."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

from segnet import io
from segnet.annotation import Annotation, Seconds
from segnet.inference.labelling.alignments import Alignment
from segnet.inference.labelling.annotator import Annotator
from segnet.inference.labelling.plans import AudioSource, ChannelChoice, Plan, carry_out
from segnet.inference.reviewing import review
from segnet.io.files import naming
from segnet.io.formats import subtitles
from segnet.io.formats.common import Context
from segnet.io.transcripts import results
from segnet.io.transcripts.forms import Document
from segnet.io.written import Written, save_written
from segnet.phonetics import Inventory, Transcript

MANY_TIERS = ("textgrid", "json", "csv", "elan")  # formats in which a user's file keeps all its tiers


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


class _Work(NamedTuple):
    task: Task
    made_from: str
    document: Document | None
    pronounced_by: str


@dataclass(frozen=True)
class FileLabeller:
    """Writes `out/<key>.<suffix of format>` for each task.

    `settings` is the fingerprint of all that decides a result besides the task's own files. Guides are transcripts
    if there is a `reader`, and otherwise alignments, which `inventory` and `encoding` are for. `tier` is the only
    tier to write, or the one that holds an alignment's phones. `mark_doubts` adds a tier of the places to check, and
    `line_length` is for subtitles.
    """

    out: Path
    settings: str
    format: str = "textgrid"
    outputs: io.Outputs = field(default_factory=io.Outputs)
    channels: ChannelChoice = field(default_factory=ChannelChoice)
    reader: io.TranscriptReader | None = None
    tier: str | None = None
    inventory: str | Inventory = "auto"
    encoding: str | None = None
    mark_doubts: bool = False
    line_length: int = subtitles.LINE_LENGTH

    def path(self, recording: io.Recording) -> Path:
        """Return where a recording's labels go."""
        return self.out / (recording.key + io.label_suffix(self.format, self.tier))

    def label(self, tasks: list[Task], annotator: Annotator, advance: Callable[[Seconds], None]) -> Iterator[Outcome]:
        """Do the tasks. `advance` is told of progress, which for each adds up to its rough duration."""
        pending: dict[Plan, _Work] = {}
        for task in tasks:
            try:
                made_from = io.fingerprint(self.settings, task.recording, task.guide)
                if not self._is_done(task, made_from):
                    guide, document = self._read_guide(task)
                    source = AudioSource.of(task.recording, task.rough_duration)
                    plan = self.channels.plan(source, guide, annotator.method.sample_rate)
                    pending[plan] = _Work(
                        task, made_from, document, guide.source if isinstance(guide, Transcript) else ""
                    )
                    continue
                outcome = Outcome(task.recording)
            except Exception as error:
                outcome = Outcome(task.recording, error=error)
            advance(task.rough_duration)
            yield outcome
        for plan, result in carry_out(list(pending), annotator, advance):
            work = pending[plan]
            yield (
                Outcome(work.task.recording, error=result)
                if isinstance(result, Exception)
                else self._finish(work, result)
            )

    def _is_done(self, task: Task, made_from: str) -> bool:
        if not self.outputs.is_done(self.path(task.recording), made_from):
            return False
        return task.guide is None or review.has_note(self.out, task.recording.key, made_from)

    def _read_guide(self, task: Task) -> tuple[Transcript | Alignment | None, Document | None]:
        if task.guide is None:
            return None, None
        if self.reader is None:
            labels = io.read_labels(task.guide, encoding=self.encoding)
            with naming(task.guide):
                return Alignment.of(labels, self.tier, self.inventory), None
        if isinstance(task.guide, Path):
            return self.reader.read_with_document(task.guide)
        with naming(task.recording.key):
            return self.reader.parse(task.guide), None

    def _finish(self, work: _Work, annotation: Annotation) -> Outcome:
        task, made_from, document, pronounced_by = work
        try:
            with self.outputs.write(self.path(task.recording), made_from) as file:
                self._write(file, task, document, review.with_doubts(annotation) if self.mark_doubts else annotation)
            if task.guide is not None:
                save_written(self.path(task.recording), Written(annotation))
                review.save_note(self.out, task.recording.key, made_from, annotation, pronounced_by)
        except Exception as error:
            return Outcome(task.recording, error=error)
        return Outcome(task.recording, annotation.duration)

    def _write(self, file: BinaryIO, task: Task, document: Document | None, annotation: Annotation) -> None:
        recording, path, format = task.recording, self.path(task.recording), self.format.lower()
        only, pieces = self.tier, None
        if format in MANY_TIERS and task.guide is not None and self.reader is None:
            only = None
        elif format in MANY_TIERS and (each := [t for t in annotation.tiers if t.speaker and t.kind == only]):
            annotation, only = replace(annotation, tiers=tuple(each)), None
        if format in subtitles.FORMATS and only is None:
            with naming(path):
                pieces = results.subtitle_file(document, annotation, format, self.line_length)
        elif document and document.tiers and isinstance(task.guide, Path) and self.tier is None:
            if format == document.form:
                context = Context(path, None, recording.path, recording.start)
                pieces = results.extended_file(task.guide, document, self.encoding, annotation, context)
            elif format in MANY_TIERS:
                annotation = results.with_their_tiers(task.guide, document, self.encoding, annotation)
        if pieces is None:
            io.write_labels(
                annotation, path, format, tier=only, audio=recording.path, file=file, origin=recording.start
            )
        else:
            file.writelines(piece.encode(errors="replace") for piece in pieces)
