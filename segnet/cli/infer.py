"""`segnet infer`: label recordings, align their transcripts, or refine their alignments."""

import os
from contextlib import suppress
from pathlib import Path

from omegaconf import DictConfig

import segnet
from segnet import io
from segnet.cli.commands import TEXT_KEYS
from segnet.cli.console import Failures, count, listed, progress, report
from segnet.cli.partners import find_partners, partner_kind, report_spare
from segnet.cli.settings import choice, load_method, method_settings, plain, whole_number
from segnet.errors import SegnetError, suggest
from segnet.inference import review
from segnet.inference.devices import choose_devices
from segnet.inference.labeller import Labeller, Task
from segnet.inference.schedule import in_shard, rough_duration
from segnet.inference.workers import Workforce
from segnet.methods.registry import require_task
from segnet.models.weights import find_weights

# The keys, besides the method's, whose change makes a result out of date.
DECISIVE_KEYS = ("format", "channel", "precision", "dictionary", "language", "tier", "inventory", "encoding")


def run(config: DictConfig) -> None:
    devices = choose_devices(config.device)
    workers = whole_number(config, "workers", least=1)
    shard, shards = _shard(config)
    recordings, problems = io.find_recordings(config.input, config.encoding)
    method = load_method(config)
    require_task(method, f"method={choice('method')}", bool(config.transcripts), bool(config.alignments))
    if config.tier and not (config.transcripts or config.alignments or config.tier in method.tiers):
        raise SegnetError(
            f"tier={config.tier}: method={choice('method')} writes no such tier; {suggest(config.tier, method.tiers)}"
        )
    labeller = _labeller(config)

    failures = Failures()
    failures.add_all(problems)
    tasks = _tasks(config, recordings, shard, shards, failures)
    workforce = Workforce(method, devices, workers, config.precision, config.batch_seconds)
    durations, skipped = [], 0
    for outcome in workforce.label(labeller, tasks, progress("Labelling", sum(task.rough_duration for task in tasks))):
        if outcome.error is not None:
            failures.add(outcome.recording.path, outcome.error)
        elif outcome.duration is None:
            skipped += 1
        else:
            durations.append(outcome.duration)

    if durations or skipped:
        already = f"; {count(skipped, 'file')} already done" if skipped else ""
        report(f"labelled {count(len(durations), 'file')} ({_length(sum(durations))}) in {config.out}{already}")
        if config.transcripts or config.alignments:
            with failures.catch(labeller.out):
                _review(labeller, recordings)
    failures.finish()


def _shard(config: DictConfig) -> tuple[int, int]:
    shard, shards = whole_number(config, "shard", least=0) or 0, whole_number(config, "shards", least=1) or 1
    if shard >= shards:
        raise SegnetError(f"shard={shard}: shards count from 0, and with shards={shards} the last is {shards - 1}")
    return shard, shards


def _labeller(config: DictConfig) -> Labeller:
    """Check every key that says how to read and write, before any work starts."""
    io.label_suffix(config.format)
    out = Path(config.out)
    nearest = next(folder for folder in (out, *out.absolute().parents) if folder.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise SegnetError(f"{nearest}: not a folder that can be written to; choose another out=")
    reader, inventory = None, config.inventory
    if config.transcripts:
        reader = io.TranscriptReader(config.dictionary, inventory, config.encoding, config.language)
    elif config.dictionary or config.language:
        raise SegnetError("dictionary= and language= are for aligning words; also give transcripts=")
    elif config.alignments and inventory != "auto":
        inventory = io.load_inventory(inventory, encoding=config.encoding)
    return Labeller(
        out,
        _fingerprint(config),
        config.format,
        io.Outputs(config.overwrite),
        whole_number(config, "channel", least=0),
        reader,
        config.tier,
        inventory,
        config.encoding,
    )


def _fingerprint(config: DictConfig) -> str:
    """Sum up the settings. Files count by what they hold, so that retrained weights redo the results."""
    method = plain(config.method) | method_settings(config)
    if isinstance(method.get("weights"), str):
        with suppress(SegnetError):  # a user's own method may mean something else by them
            method["weights"] = str(find_weights(method["weights"]))
    keys = {key: config[key] for key in DECISIVE_KEYS}
    parts = [{key: _as_file(key, value) for key, value in part.items()} for part in (method, keys)]
    return io.fingerprint(segnet.__version__, parts, bool(config.transcripts))


def _as_file(key: str, value: object) -> object:
    return Path(value) if key in TEXT_KEYS and isinstance(value, str) and Path(value).is_file() else value


def _tasks(
    config: DictConfig, recordings: list[io.Recording], shard: int, shards: int, failures: Failures
) -> list[Task]:
    ours = [recording for recording in recordings if in_shard(recording.key, shard, shards)]
    if not (config.transcripts or config.alignments):
        return [Task(recording, rough_duration(recording)) for recording in ours]
    partners = find_partners(config, recordings)
    for recording in ours:
        if recording.key not in partners:
            place = config.transcripts or config.alignments
            failures.add(recording.path, f"has no {partner_kind(config)}; add one for '{recording.key}' to {place}")
    if shard == 0:
        report_spare(config, recordings, partners, failures)
    return [Task(each, rough_duration(each), partners[each.key]) for each in ours if each.key in partners]


def _review(labeller: Labeller, recordings: list[io.Recording]) -> None:
    out = labeller.out
    keys = [recording.key for recording in recordings]
    notes = review.write_lists(out, keys, labeller.outputs, of_words=labeller.reader is not None)
    if doubted := [note for note in notes if note.doubt]:
        worst = f"{doubted[0].key} ({doubted[0].doubt})"
        report(f"warning: low confidence in {count(len(doubted), 'file')}, worst {worst}; see {out / review.TO_CHECK}")
    if words := sorted({word for note in notes for word in note.unknown_words}):
        some = listed(words, 5)
        report(f"warning: {count(len(words), 'word')} not in the dictionary ({some}); see {out / review.UNKNOWN_WORDS}")


def _length(seconds: float) -> str:
    value, unit = (
        (seconds, "s") if seconds < 120 else (seconds / 60, "min") if seconds < 7200 else (seconds / 3600, "h")
    )
    return f"{value:.1f} {unit} of audio"
