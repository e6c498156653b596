"""`speaker=`: adapting to a speaker over several recordings, each of which is too short for that alone."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import PurePosixPath

from segnet import io
from segnet.align.pool import Pool
from segnet.annotation import Seconds
from segnet.errors import SegnetError
from segnet.inference.labelling.annotator import Annotator, is_one_speakers
from segnet.inference.labelling.labeller import FileLabeller, Outcome, Task
from segnet.inference.sharing.workers import Workers
from segnet.io.files import warn
from segnet.reporting import Progress, stage

BY_FOLDER = "folder"
ENOUGH: Seconds = 300.0
"""So much of each speaker's audio is pooled. A longer recording is left out."""


def by_speaker(tasks: Sequence[Task], rule: str) -> list[list[Task]]:
    """Group tasks by their folders, or by what the pattern `rule` finds in their keys."""
    try:
        pattern = None if rule == BY_FOLDER else re.compile(rule)
    except re.error as error:
        raise SegnetError(f"speaker={rule} is not a regular expression ({error}); correct it") from error
    groups = defaultdict(list)
    for task in sorted(tasks, key=lambda task: task.recording.key):
        recording = task.recording
        if pattern is None:
            groups[recording.speaker or str(PurePosixPath(recording.key).parent)].append(task)
        elif match := pattern.search(recording.key):
            groups[match[1 if pattern.groups else 0]].append(task)
        else:
            raise SegnetError(f"{recording.path}: '{recording.key}' does not match the pattern in speaker=; correct it")
    return list(groups.values())


def with_pools(
    tasks: Sequence[Task],
    speakers: Sequence[Sequence[Task]],
    labeller: FileLabeller,
    workers: Workers,
    progress: Progress | None,
) -> list[Task]:
    """Align some recordings of each speaker a first time, and give the `tasks` the pool of their speaker.

    `speakers` also has the tasks of other shards, so that a result does not depend on how the work is divided.
    """
    wanted = {task.recording.key: task for task in tasks}
    samples: list[tuple[list[Task], list[str]]] = []
    for own in speakers:
        sample = _sample(own)
        keys = [task.recording.key for task in own if task.recording.key in wanted]
        if len(sample) < 2 or not keys:
            continue
        company = io.fingerprint([_identity(task) for task in sample])
        wanted |= {key: replace(wanted[key], company=company) for key in keys}
        if not all(labeller.has_result(wanted[key]) for key in keys):
            samples.append((sample, keys))
    if all(len(_sample(own)) < 2 for own in speakers):
        warn("speaker= has no effect, because no speaker has several short recordings")

    to_hear = [task for sample, _ in samples for task in sample]
    adapting = stage(progress, "Adapting", sum(task.rough_duration for task in to_hear))
    heard = {outcome.recording.key: outcome.pool for outcome in workers.label(_Listener(labeller), to_hear, adapting)}
    for sample, keys in samples:
        pools = [pool for task in sample if (pool := heard[task.recording.key])]
        whole = sum(pools[1:], pools[0]) if pools else None
        wanted |= {key: replace(wanted[key], pool=whole) for key in keys}
    return list(wanted.values())


def _sample(tasks: Sequence[Task]) -> list[Task]:
    short = [task for task in tasks if task.rough_duration < ENOUGH]
    before = accumulate((task.rough_duration for task in short), initial=0.0)
    return [task for task, seconds in zip(short, before, strict=False) if seconds < ENOUGH]


def _identity(task: Task) -> str:
    with suppress(SegnetError, OSError):  # reported when the file is labelled
        return io.fingerprint(task.recording, task.guide)
    return task.recording.key


@dataclass(frozen=True)
class _Listener:
    """Aligns as `labeller` does, and keeps the sounds in place of the labels. Labelling reports any fault later."""

    labeller: FileLabeller

    def label(self, tasks: list[Task], annotator: Annotator, advance: Callable[[Seconds], None]) -> Iterator[Outcome]:
        for task in tasks:
            pool = None
            with suppress(Exception), warnings.catch_warnings(action="ignore"):
                pool = self._listen(task, annotator)
            advance(task.rough_duration)
            yield Outcome(task.recording, pool=pool)

    def _listen(self, task: Task, annotator: Annotator) -> Pool | None:
        method = annotator.method
        plan, _ = self.labeller.plan(task, method.sample_rate)
        job = plan.jobs[0]
        if not is_one_speakers(job.guide):
            return None
        curves, duration = annotator.curves(job)
        aligned = method.align(curves, duration, job.guide)
        if aligned.doubt:
            return None
        return Pool.heard(curves["cepstra"], method.time(1), aligned["phones"], aligned.to_check)
