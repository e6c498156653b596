"""`stats`: how fast each recording is spoken. Rates, pauses and durations, from its tiers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

from segnet import io
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.corpora.label_folder import LabelFolder
from segnet.corpora.labelled import Labelled, MethodKeys, list_recordings
from segnet.evaluation.breakdown import durations_by_manner
from segnet.evaluation.references import phone_inventory
from segnet.io.files import PathLike, walk
from segnet.io.labels import holds_labels
from segnet.io.recording import is_audio
from segnet.keys import command, no_effect, seconds
from segnet.phonetics import Inventory, Manner, spoken
from segnet.phonetics.derived_tiers import speech_of, with_syllables
from segnet.reporting import Failures, Progress, count, log

if TYPE_CHECKING:
    from segnet.inference.choice import AnyMethod

_UNITS = {"words": "mean_word", "syllables": "mean_syllable", "phones": "mean_phone"}


@dataclass(frozen=True)
class StatsResult:
    """The table of `stats`. Each of the `rows` is a dict with the key "file", and a number or None for each column.

    If a file has tiers for several speakers, each speaker has a row, and all rows have the key "speaker".
    `pandas.DataFrame(result.rows)` makes a data frame of it.
    """

    rows: list[dict[str, Any]]

    def csv(self) -> str:
        """Return the table as the text of a CSV file."""
        return "".join(io.csv_lines([*map(list, self.rows[:1]), *(list(row.values()) for row in self.rows)]))


@command
def stats(
    input: PathLike,
    out: PathLike | None = None,
    *,
    labels: PathLike | None = None,
    method: "AnyMethod" = None,
    overwrite: bool = False,
    min_pause: Seconds = 0.2,
    tier: str | None = None,
    inventory: str = "auto",
    encoding: str | None = None,
    weights: PathLike | None = None,
    convention: str | None = None,
    sensitivity: float | None = None,
    device: str = "auto",
    progress: Progress | None = None,
    **keys: Any,
) -> StatsResult:
    """Measure speech rate, pauses and durations in label files or recordings, and with `out` write them as CSV.

    The arguments are the keys of `segnet stats`.
    """
    seconds(min_pause=min_pause)
    source, outputs, failures = Path(input), io.Outputs(overwrite), Failures()
    path = None if out is None else Path(out, "" if str(out).lower().endswith(".csv") else "stats.csv")
    if path:
        outputs.check(path)
    labeller = MethodKeys(method, device, weights=weights, convention=convention, sensitivity=sensitivity)
    files: dict[str, dict[str, Annotation]] = {}
    if labels is None and not labeller.is_named and (folder := _labels_alone(source, encoding)):
        for key, file in folder.paths.items():
            with failures.catch(file):
                files[key] = folder.read_speakers(key, tier)
    else:
        recordings = list_recordings(source, encoding, failures)
        labelled = Labelled.find(source, recordings, labels, labeller, encoding, failures)
        if labelled.folder is None:
            no_effect("with no label files", tier=tier)
        for recording, found in labelled.each(lambda folder, key: folder.read_speakers(key, tier), failures, progress):
            with failures.catch(recording.path):
                speakers = {"": found} if isinstance(found, Annotation) else found
                duration = io.audio_info(recording).duration
                files[recording.key] = {name: replace(each, duration=duration) for name, each in speakers.items()}

    phones = phone_inventory(inventory, [each for speakers in files.values() for each in speakers.values()], source)
    result = StatsResult(list(_rows(files, min_pause, phones)))
    if path and result.rows:
        with outputs.write(path) as table:
            table.write(result.csv().encode(errors="replace"))
        log.info(f"wrote {count(len(result.rows), 'row')} to {path}")
    return failures.finish(result)


def _rows(
    files: dict[str, dict[str, Annotation]], min_pause: Seconds, phones: Inventory | None
) -> Iterator[dict[str, Any]]:
    has_speakers = any(len(speakers) > 1 for speakers in files.values())
    for key, speakers in files.items():
        for speaker, own in speakers.items():
            others = [turn for each in speakers.values() if each is not own for turn in speech_of(each, 0.0) or ()]
            row = speech_statistics(with_syllables(own, phones, None) if phones else own, min_pause, phones, others)
            names = {"file": key, "speaker": speaker} if has_speakers else {"file": key}
            yield names | {name: value and round(value, 4) for name, value in row.items()}


def _labels_alone(source: Path, encoding: str | None) -> LabelFolder | None:
    """Return `source` as labels, if it holds some and no audio."""
    if not source.exists() or any(map(is_audio, walk(source) if source.is_dir() else [source])):
        return None
    folder = LabelFolder(source, (), encoding)
    is_list = source.suffix.lower() in (".lst", ".list", ".jsonl", ".gz")
    return folder if folder.paths and (source.is_dir() or (not is_list and holds_labels(source))) else None


def speech_statistics(
    annotation: Annotation, min_pause: Seconds, inventory: Inventory | None, others: Sequence[Interval] = ()
) -> dict[str, float | None]:
    """Measure one recording, in seconds and in syllables a second. What its tiers do not show is None.

    Speaking time runs from the first speech to the last, and a pause is a gap in it of at least `min_pause`. The speech
    rate counts the pauses' time, and the articulation rate does not. A gap in which `others` speak is neither a pause
    nor speaking time.
    """
    speech = speech_of(annotation, min_pause) or Tier("speech")
    gaps = [(before.end, after.start) for before, after in pairwise(speech)]
    pauses = [end - start for start, end in gaps if not any(start < each.end and each.start < end for each in others)]
    phonation = sum((each.duration for each in speech), 0.0)
    speaking = phonation + sum(pauses)
    units = {kind: spoken(annotation[kind], annotation) for kind in _UNITS if kind in annotation}
    counts = {kind: len(units[kind]) if kind in units else None for kind in _UNITS}
    syllables = counts["syllables"]
    manners = durations_by_manner([units["phones"]], inventory) if inventory and "phones" in units else {}
    return {
        "duration": annotation.duration,
        "speaking_time": speaking,
        "phonation_time": phonation,
        **counts,
        "speech_rate": syllables / speaking if syllables is not None and speaking else None,
        "articulation_rate": syllables / phonation if syllables is not None and phonation else None,
        "pauses": len(pauses),
        "pause_time": sum(pauses, 0.0),
        "mean_pause": _mean(pauses),
        "longest_pause": max(pauses, default=None),
        **{name: _mean([each.duration for each in units.get(kind, ())]) for kind, name in _UNITS.items()},
        **{f"mean_{manner}": _mean(list(manners.get(manner, ()))) for manner in Manner if manner is not Manner.SILENCE},
    }


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None
