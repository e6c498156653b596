"""From audio files to label files, skipping what an earlier run has done."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from segnet import io
from segnet.align.pool import Pool
from segnet.annotation import Annotation, Seconds
from segnet.errors import SegnetError
from segnet.inference.labelling.annotator import Annotator, Guide, Pooled, is_one_speakers
from segnet.inference.labelling.guiding import Guiding
from segnet.inference.labelling.options import Layout
from segnet.inference.labelling.plans import AudioSource, ChannelChoice, Plan, carry_out
from segnet.inference.labelling.writing import Given, write_result
from segnet.inference.reviewing import review
from segnet.io.formats import subtitles
from segnet.io.written import Written, save_written


@dataclass(frozen=True, slots=True)
class Task:
    """A recording to label. Its `guide` is the file of its transcript or labels, or the transcript's text.

    With `speaker=`, `pool` is how its speaker sounds, and `company` is the fingerprint of the files that show that.
    """

    recording: io.Recording
    rough_duration: Seconds
    guide: Path | str | None = None
    company: str | None = None
    pool: Pool | None = None


@dataclass(frozen=True, slots=True)
class Outcome:
    """How a task ended. `duration` is that of the audio, and None if the file failed or was already done.

    A task that was only listened to gives its `pool`.
    """

    recording: io.Recording
    duration: Seconds | None = None
    error: Exception | None = None
    pool: Pool | None = None


class Labeller(Protocol):
    """What a worker does with a group of tasks."""

    def label(
        self, tasks: list[Task], annotator: Annotator, advance: Callable[[Seconds], None]
    ) -> Iterator[Outcome]: ...


class _Work(NamedTuple):
    task: Task
    made_from: str
    given: Given


@dataclass(frozen=True)
class FileLabeller:
    """Writes `out/<key>.<suffix of format>` for each task.

    `settings` is the fingerprint of all that decides a result besides the task's own files. `guiding` reads the tasks'
    guides. `keys` are kept with each result, so that it can be aligned again in the same way.
    """

    out: Path
    settings: str
    layout: Layout = field(default_factory=Layout)
    outputs: io.Outputs = field(default_factory=io.Outputs)
    channels: ChannelChoice = field(default_factory=ChannelChoice)
    guiding: Guiding | None = None
    keys: dict[str, Any] = field(default_factory=dict)

    def path(self, recording: io.Recording) -> Path:
        """Return where a recording's labels go."""
        return self.out / (recording.key + self.layout.suffix)

    def label(self, tasks: list[Task], annotator: Annotator, advance: Callable[[Seconds], None]) -> Iterator[Outcome]:
        """Do the tasks. `advance` is told of progress, which for each adds up to its rough duration."""
        pending: dict[Plan, _Work] = {}
        for task in tasks:
            try:
                made_from = self._made_from(task)
                if not self._is_done(task, made_from):
                    plan, given = self.plan(task, annotator.method.sample_rate)
                    pending[plan] = _Work(task, made_from, given)
                    continue
                outcome = Outcome(task.recording)
            except Exception as error:
                outcome = Outcome(task.recording, error=error)
            advance(task.rough_duration)
            yield outcome
        for plan, result in carry_out(list(pending), annotator, advance):
            work = pending[plan]
            if isinstance(result, Exception):
                yield Outcome(work.task.recording, error=result)
            else:
                yield self._finish(work, result)

    def has_result(self, task: Task) -> bool:
        """Say whether an earlier run did the task, or left something that this run may not replace."""
        try:
            return self._is_done(task, self._made_from(task))
        except SegnetError:
            return True

    def _made_from(self, task: Task) -> str:
        company = [task.company] if task.company else []
        return io.fingerprint(self.settings, task.recording, task.guide, *company)

    def _is_done(self, task: Task, made_from: str) -> bool:
        if not self.outputs.is_done(self.path(task.recording), made_from):
            return False
        return task.guide is None or review.has_note(self.out, task.recording.key, made_from)

    def plan(self, task: Task, sample_rate: int) -> tuple[Plan, Given]:
        """Read a task's guide, and choose its channels."""
        guide: Guide | None = None
        given = Given()
        if task.guide is not None and self.guiding is not None:
            guide, given = self.guiding.read(task.guide, task.recording.key)
            self._protect(task, given)
        source = AudioSource.of(task.recording, task.rough_duration)
        plan = self.channels.plan(source, guide, sample_rate)
        if task.pool and is_one_speakers(guide):
            plan = replace(plan, jobs=[replace(job, guide=Pooled(guide, task.pool)) for job in plan.jobs])
        return plan, given

    def _protect(self, task: Task, given: Given) -> None:
        """Refuse to write over a transcript with a file that would not hold it."""
        is_in_place = isinstance(task.guide, Path) and task.guide.resolve() == self.path(task.recording).resolve()
        is_retimed = self.layout.format in subtitles.FORMATS and not self.layout.tiers
        if is_in_place and given.transcript and not (given.theirs or is_retimed):
            raise SegnetError(f"{task.guide}: the result would replace this transcript; choose another out= or format=")

    def _finish(self, work: _Work, annotation: Annotation) -> Outcome:
        task, made_from, given = work
        path = self.path(task.recording)
        try:
            with self.outputs.write(path, made_from) as file:
                ours = write_result(file, path, task.recording, annotation, given, self.layout)
            if task.guide is not None or annotation.to_check:
                save_written(path, Written(ours, self.keys | given.keys))
                review.save_note(self.out, task.recording.key, made_from, annotation, given.transcript)
        except Exception as error:
            return Outcome(task.recording, error=error)
        return Outcome(task.recording, annotation.duration)
