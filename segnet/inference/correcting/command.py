"""`realign`: keep every correction of some results, and align the rest again around them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count as count_from
from pathlib import Path
from typing import Any

import torch

from segnet import io
from segnet.annotation import Annotation, Seconds, Tier
from segnet.errors import SegnetError
from segnet.inference.correcting.realigner import Realigned, Realigner
from segnet.inference.labelling.guides import Guides
from segnet.inference.labelling.options import Reading
from segnet.inference.labelling.plans import Channel, ChannelChoice, SpeakerChannels
from segnet.inference.reviewing import review
from segnet.io.files import PathLike, naming, warn
from segnet.io.formats import elan, textgrid
from segnet.io.formats.common import Context
from segnet.io.giving_back import UsersFile
from segnet.io.written import save_written
from segnet.keys import command
from segnet.reporting import Failures, Progress, count, listed, log, stage


@dataclass(frozen=True)
class RealignResult:
    """What `realign` did.

    Attributes:
        out: The folder of the results.
        files: The label file of each recording, by its key.
        edits: The number of words that were corrected in this round, by key.
        duration: The seconds of audio that were aligned again.
        earlier: Where each file that was replaced in place has been kept, by key.
        unrecorded: The keys of the files of which segnet had no record. In those, only `checked` was kept.
    """

    out: Path
    files: dict[str, Path]
    edits: dict[str, int]
    duration: Seconds
    earlier: dict[str, Path]
    unrecorded: tuple[str, ...]


@command
def realign(
    input: PathLike,
    labels: PathLike,
    out: PathLike | None = None,
    *,
    overwrite: bool = False,
    weights: PathLike | None = None,
    dictionary: PathLike | None = None,
    language: str | None = None,
    spelling: PathLike | None = None,
    stress: bool | None = None,
    inventory: str | None = None,
    encoding: str | None = None,
    channel: Channel = None,
    speaker_channels: SpeakerChannels = None,
    device: str | torch.device = "auto",
    progress: Progress | None = None,
    **keys: Any,
) -> RealignResult:
    """Align the results in `labels` again around what was corrected in them, and write them in `out`.

    The arguments are the keys of `segnet realign`. Those that are None are taken from the run that made the results.
    """
    source = Path(labels)
    folder = Path(out) if out else source if source.is_dir() else source.parent
    recordings, problems = io.find_recordings(input, encoding)
    failures = Failures()
    failures.add_all(problems)
    guides = Guides.find(source, "alignment", recordings, encoding)
    guides.report_missing(recordings if source.is_dir() else [], failures)

    given = Reading(None, None, dictionary, language, spelling, bool(stress), inventory or "auto", encoding).stored()
    channels = ChannelChoice.of(channel, speaker_channels)
    others = {"stress": stress, "weights": weights, "channel": channel, "speaker_channels": channels.speakers}
    realigner = Realigner(given | {key: value for key, value in others.items() if value is not None}, device)

    earlier: dict[str, Path] = {}
    files, edits, unrecorded, seconds = {}, {}, [], 0.0
    paired = [recording for recording in recordings if recording.key in guides.by_key]
    with stage(progress, "Aligning", len(paired)) as advance:
        for recording in paired:
            key, path = recording.key, Path(guides.by_key[recording.key])
            with failures.catch(path):
                theirs = UsersFile.read(path, encoding)
                with naming(path):
                    result = realigner.realign(recording, theirs.labels, theirs.written, limits=_limits(theirs))
                target = folder / f"{key}{path.suffix}" if out and not _is_own_folder(folder, source) else path
                kept = _write(theirs, result, target, recording, overwrite)
                review.save_note(folder, key, "", result.written.annotation)
                files[key], edits[key], seconds = target, result.edits, seconds + result.seconds
                earlier |= {key: kept} if kept else {}
                unrecorded += [key] * (theirs.written is None)
            advance(1)
    if files:
        with failures.catch(folder):
            review.write_lists(folder, list(files), io.Outputs(overwrite), of_words=False)
    return failures.finish(_told(RealignResult(folder, files, edits, seconds, earlier, tuple(unrecorded))))


def _is_own_folder(folder: Path, labels: Path) -> bool:
    return folder.resolve() == (labels if labels.is_dir() else labels.parent).resolve()


def _limits(theirs: UsersFile) -> dict[str, Tier]:
    """In an ELAN file, a tier's annotations must stay within those of its parent."""
    parents = elan.parents(theirs.content, theirs.encoding) if theirs.format == "elan" else {}
    return {name: theirs.labels[parent] for name, parent in parents.items() if parent in theirs.labels}


def _write(theirs: UsersFile, result: Realigned, path: Path, recording: io.Recording, overwrite: bool) -> Path | None:
    """Write the user's file with the changed tiers. If it replaces that file, return where that has been kept."""
    is_in_place, kept = path.resolve() == theirs.path.resolve(), None
    if is_in_place and not result.changed:
        return None
    with naming(theirs.path):
        content = _content(theirs, result, Context(path, None, recording.path, recording.start))
    if is_in_place:
        names = (path.with_name(f"{path.name}.{number}.bak") for number in count_from(1))
        kept = next(name for name in names if not name.exists())
        with io.atomic_write(kept) as file:
            file.write(theirs.content)
    with io.Outputs(overwrite or is_in_place).write(path) as file:
        if content is None:
            labels = theirs.labels
            for tier in result.changed:
                labels = labels.with_tier(tier)
            io.write_labels(labels, path, audio=recording.path, file=file)
        else:
            file.write(content)
    save_written(path, result.written)
    return kept


def _content(theirs: UsersFile, result: Realigned, context: Context) -> bytes | None:
    """Return a TextGrid or ELAN file in which only the changed tiers are new. Other formats are written afresh."""
    names = {tier.name for tier in result.changed}
    changed = replace(Annotation(result.changed, 0.0), duration=theirs.labels.duration)
    pieces: Iterator[str]
    if theirs.format == "textgrid":
        pieces = textgrid.extend(theirs.content, theirs.encoding, changed, context, names)
    elif theirs.format == "elan":
        parents = elan.parents(theirs.content, theirs.encoding)
        for child, parent in parents.items():
            if parent in names and child not in names:
                raise SegnetError(f"its tier '{child}' depends on '{parent}', which would change; make it independent")
        pieces = elan.extend(theirs.path, theirs.content, theirs.encoding, changed, context, names, parents)
    else:
        return None
    return "".join(pieces).encode(errors="replace")


def _told(result: RealignResult) -> RealignResult:
    if result.files:
        corrected = count(sum(result.edits.values()), "word")
        log.info(
            f"kept the corrections of {corrected}, aligned {result.duration:.1f} s again, "
            f"and wrote {count(len(result.files), 'file')} in {result.out}"
        )
    if result.earlier:
        log.info(f"the earlier files are kept as {listed([path.name for path in result.earlier.values()], 3)}")
    if result.unrecorded:
        warn(
            f"no record of what segnet wrote in {count(len(result.unrecorded), 'file')} "
            f"({listed(result.unrecorded, 3)}), so only what the tier `checked` covers was kept there"
        )
    return result
