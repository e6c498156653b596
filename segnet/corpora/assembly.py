"""What every layout does: pair audio with labels, check each pair, and set aside those that cannot be used."""

import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from segnet import io
from segnet.annotation import Annotation, PointTier, Seconds, Tier
from segnet.annotation.checked import checked_stretches, in_both, joined, without_checked
from segnet.annotation.events import events_of
from segnet.annotation.names import tier_kind
from segnet.corpora.corpus import Corpus, Utterance
from segnet.corpora.stretches import is_plainly_not_phones, part_of
from segnet.errors import SegnetError, SegnetWarning
from segnet.io.discovery import read_manifest
from segnet.io.files import PathLike, naming, warn
from segnet.io.formats.uem import read_uem
from segnet.io.pairing import TYPE_FOLDERS
from segnet.io.tiers import matching_tiers
from segnet.phonetics import Transcript, spoken

KINDS = ("speech", "words", "syllables", "phones")

_MAX_OVERRUN = 0.5  # seconds; labels that go on for longer after the audio belong to other audio
_LISTED_PROBLEMS = 20
_SHORTEST_STRETCH: Seconds = 0.05
_FOR_EVENTS = "to learn any other tier, train with model=events"


class LeftOutWarning(SegnetWarning):
    """A file of a corpus cannot be used. `Corpus.problems` says the same."""


class UnusableCorpusError(SegnetError):
    """A fault of the corpus as a whole. `corpus` is what could be read of it."""

    def __init__(self, message: str, corpus: Corpus) -> None:
        super().__init__(message)
        self.corpus = corpus

    def __reduce__(self) -> tuple[type[SegnetError], tuple[str]]:
        """Cross to another process as the message alone."""
        return SegnetError, (str(self),)


class Assembly:
    """A corpus that is being put together from the recordings below `root`."""

    def __init__(self, name: str, root: PathLike, speaker: str | None, encoding: str | None) -> None:
        self.name, self.root, self._encoding = name, Path(root), encoding
        try:
            self._speaker = None if speaker is None else re.compile(str(speaker))
        except re.error as error:
            raise SegnetError(f"speaker={speaker} is not a regular expression ({error}); correct it") from error
        self.manifest = read_manifest(root, encoding)
        self.recordings = self.manifest.recordings
        self._problems = [str(problem) for problem in self.manifest.problems]
        self._utterances: list[Utterance] = []

    @property
    def keys(self) -> list[str]:
        return [recording.key for recording in self.recordings]

    def pair(self, files: Mapping[str, Path | str], what: str) -> list[io.Recording]:
        """Return the recordings that have a file, and note the odd ones out on both sides."""
        keys = set(self.keys)
        for recording in self.recordings:
            if recording.key not in files:
                self._problems.append(f"{recording.path}: no {what} for '{recording.key}'; add or remove it")
        for key, path in files.items():
            if key not in keys:
                self._problems.append(f"{path}: no audio for this {what}; add or remove it")
        return [recording for recording in self.recordings if recording.key in files]

    def add(
        self,
        recordings: Sequence[io.Recording],
        annotation: Callable[[io.Recording, Seconds], Annotation | None] = lambda recording, duration: None,
        transcript: Callable[[io.Recording], Transcript | None] = lambda recording: None,
    ) -> None:
        """Make an utterance of each recording whose audio, labels and transcript can be read."""
        for recording in recordings:
            try:
                labels = annotation(recording, io.audio_info(recording).duration)
                self._utterances.append(
                    Utterance(recording, self._speaker_of(recording), labels, transcript(recording))
                )
            except SegnetError as error:
                self._problems.append(str(error))

    def add_parts(
        self,
        recordings: Sequence[io.Recording],
        parts: Callable[[io.Recording], Sequence[tuple[io.Recording, Transcript]]],
    ) -> None:
        """Make an utterance of each transcribed part of each recording. A part may name its speaker."""
        for recording in recordings:
            try:
                io.audio_info(recording)
                speaker = self._speaker_of(recording)
                for part, transcript in parts(recording):
                    is_named = part.speaker not in (None, recording.speaker)
                    name = f"{speaker}/{part.speaker}" if is_named else speaker
                    self._utterances.append(Utterance(part, name, None, transcript))
            except SegnetError as error:
                self._problems.append(str(error))

    def add_labelled(
        self, files: Mapping[str, Path], what: str, tier: str | None = None, uem: PathLike | None = None
    ) -> None:
        """Add the recordings that have one of these label files, each with the standard tiers found in it.

        If a file has a tier `checked`, or `uem` is given, each stretch that they list is an utterance.
        """
        checked: dict[str, Tier | None] = {}
        named_otherwise: list[Tier | PointTier] = []

        def annotation(recording: io.Recording, duration: Seconds) -> Annotation:
            labels, checked[recording.key] = read(recording.key)
            with naming(files[recording.key]):
                if any(each.name == tier for each in labels.point_tiers):
                    raise SegnetError(f"'{tier}' is a tier of points; {_FOR_EVENTS}")
                tiers = standard_tiers(labels, tier)
                if "phones" in tiers and tier_kind(tiers["phones"].name) != "phones":
                    named_otherwise.append(tiers["phones"])
                return fitted(tiers, duration)

        read, first = self._reader(files, uem), len(self._utterances)
        self.add(self.pair(files, what), annotation)
        self._utterances[first:] = [
            part for whole in self._utterances[first:] for part in _checked_parts(whole, checked[whole.recording.key])
        ]
        if named_otherwise and is_plainly_not_phones(named_otherwise):
            warn(f"{self.root}: the tier '{named_otherwise[0].name}' does not look like phones; {_FOR_EVENTS}")

    def add_marked(self, files: Mapping[str, Path], what: str, uem: PathLike | None = None) -> None:
        """Add the recordings that have one of these label files, with all their tiers as they are."""

        def annotation(recording: io.Recording, duration: Seconds) -> Annotation:
            labels, checked = read(recording.key)
            ends = [event.end for tier in labels.tiers for event in events_of(tier)]
            with naming(files[recording.key]):
                _check_end(max(ends, default=0.0), duration)
            return Annotation(labels.tiers if checked is None else (*labels.tiers, checked), duration)

        read = self._reader(files, uem)
        self.add(self.pair(files, what), annotation)

    def _reader(
        self, files: Mapping[str, Path], uem: PathLike | None
    ) -> Callable[[str], tuple[Annotation, Tier | None]]:
        """Return a function that gives a recording's tiers, and apart from them the stretches that were checked."""
        listed = None if uem is None else read_uem(uem, files, self._encoding)

        def read(key: str) -> tuple[Annotation, Tier | None]:
            labels = io.read_labels(files[key], encoding=self._encoding)
            checked = in_both(checked_stretches(labels), None if listed is None else joined(listed.get(key, ())))
            if checked is not None and not checked:
                raise SegnetError(f"{files[key]}: none of it is checked yet; label a stretch of its tier `checked`")
            return without_checked(labels), checked

        return read

    def finish(self, inventory: str | None = "auto") -> Corpus:
        """Return the corpus with its inventory, if it is to have one, after a warning for what was left out."""
        corpus = Corpus(self.name, tuple(self._utterances), problems=tuple(self._problems))
        listed, rest = self._problems[:_LISTED_PROBLEMS], len(self._problems) - _LISTED_PROBLEMS
        for problem in listed + [f"{rest} more; `segnet validate` lists them all"] * (rest > 0):
            warnings.warn(f"left out {problem}", LeftOutWarning, stacklevel=3)
        try:
            if not corpus.utterances:
                raise SegnetError(f"has nothing to use as a {self.name} corpus; check corpus= and corpus.root=")
            return corpus if inventory is None else _with_inventory(corpus, inventory, self._encoding)
        except SegnetError as error:
            raise UnusableCorpusError(f"{self.root}: {error}", corpus) from error

    def _speaker_of(self, recording: io.Recording) -> str:
        if self._speaker is None:
            folders = [name for name in PurePosixPath(recording.key).parent.parts if name.lower() not in TYPE_FOLDERS]
            return recording.speaker or "/".join(folders) or self.root.resolve().name
        if match := self._speaker.search(recording.key):
            return match[1 if self._speaker.groups else 0] or ""
        raise SegnetError(f"{recording.path}: '{recording.key}' does not match the pattern in speaker=; correct it")


def _checked_parts(utterance: Utterance, checked: Tier | None) -> list[Utterance]:
    if checked is None or utterance.annotation is None:
        return [utterance]
    duration = utterance.annotation.duration
    return [part_of(utterance, each) for each in checked if min(each.end, duration) - each.start >= _SHORTEST_STRETCH]


def _with_inventory(corpus: Corpus, name: str, encoding: str | None) -> Corpus:
    """Choose one inventory for the whole corpus. Transcripts, each read alone, may have been taken for several."""
    if not (labels := _phone_labels(corpus)):
        return corpus
    used = {utterance.transcript.inventory if utterance.transcript else None for utterance in corpus.utterances}
    if len(used) == 1 and (shared := used.pop()):
        return replace(corpus, inventory=shared)
    inventory = io.load_inventory(name, labels, encoding)
    utterances = (
        replace(utterance, transcript=utterance.transcript and replace(utterance.transcript, inventory=inventory))
        for utterance in corpus.utterances
    )
    return replace(corpus, utterances=tuple(utterances), inventory=inventory)


def _phone_labels(corpus: Corpus) -> list[str]:
    """Return the phones of a corpus, one utterance after another."""
    labels: list[str] = []
    for utterance in corpus.utterances:
        if utterance.annotation is not None and "phones" in utterance.annotation:
            labels += utterance.annotation["phones"].labels
        elif utterance.transcript is not None:
            labels += utterance.transcript.phones
    return labels


def standard_tiers(labels: Annotation, tier: str | None = None) -> dict[str, Tier]:
    """Sort a file's tiers into the standard kinds. The phones are `tier`, or a lone tier of no known kind."""
    labels = without_checked(labels)
    kinds = [kind for kind in KINDS if matching_tiers(labels, kind)]
    tiers = {"phones": io.find_tier(labels, "phones", tier)} if tier is not None or kinds in ([], ["phones"]) else {}
    for kind in kinds:
        # Once the user has chosen among several speakers' phones, the other kinds are in the same doubt.
        if kind not in tiers and (tier is None or len(matching_tiers(labels, kind)) == 1):
            tiers[kind] = io.find_tier(labels, kind)
    return tiers


def fitted(tiers: Mapping[str, Tier], duration: Seconds) -> Annotation:
    """Return tiers under their standard names, without pauses, and cut to the length of the audio."""
    # An empty tier of speech says that there is none. Any other empty tier has yet to be labelled.
    kinds = [kind for kind in KINDS if kind in tiers and (tiers[kind] or kind == "speech")]
    labels = Annotation(tuple(Tier(kind, tiers[kind]) for kind in kinds), duration)
    kept = [spoken(tier, labels) for tier in labels.interval_tiers]
    if not kept:
        raise SegnetError("has no labels yet; add them, or label the whole file 'sil' if it holds no speech")
    _check_end(max((tier[-1].end for tier in kept if tier), default=0.0), duration)
    inside = (
        tier if not tier or 0 <= tier[0].start <= tier[-1].end <= duration else tier.crop(0, duration) for tier in kept
    )
    return Annotation(tuple(inside), duration)


def _check_end(end: Seconds, duration: Seconds) -> None:
    if end > duration + _MAX_OVERRUN:
        raise SegnetError(
            f"its labels run to {end:g} s, but the audio ends at {duration:g} s; check that they are a pair"
        )
