"""Aligning one recording's tiers again around what was corrected in them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from segnet import io
from segnet.align.between import place_between
from segnet.align.confidence import weak_places
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.annotation.checked import checked_stretches, joined
from segnet.annotation.events import inside
from segnet.annotation.names import TO_CHECK_TIER
from segnet.annotation.sameness import Times
from segnet.errors import SegnetError
from segnet.inference.correcting.reading import DERIVED, SpeakersTiers, read_entries, said
from segnet.inference.correcting.rebuilding import rebuild
from segnet.inference.correcting.regions import Part, Region, keep_checked, regions_of
from segnet.inference.correcting.words import Entry
from segnet.inference.labelling.options import Reading
from segnet.inference.labelling.plans import AudioSource
from segnet.inference.reviewing import review
from segnet.inference.segmenter import Segmenter, load
from segnet.io.levels import find_channels
from segnet.io.written import Written
from segnet.methods.tcn import TcnMethod
from segnet.phonetics import Inventory, Transcript, Word
from segnet.phonetics.labels import UNKNOWN, plain
from segnet.phonetics.transcript import Line

CONTEXT: Seconds = 15.0
"""The audio on each side of the edits that is listened to, so that the scores can be adapted to the speaker."""
LONGEST_WINDOW: Seconds = 90.0
KINDS = ("words", "phones", *DERIVED)


@dataclass(frozen=True)
class Realigned:
    """The `written` record of the result, the tiers among it that `changed`, and the `seconds` aligned again."""

    written: Written
    changed: tuple[Tier, ...]
    edits: int
    seconds: Seconds


@dataclass
class Realigner:
    """`keys` replace those of the run that wrote the labels. Models and dictionaries are loaded only when needed."""

    keys: Mapping[str, Any] = field(default_factory=dict)
    device: Any = "auto"
    _segmenters: dict[str | None, Segmenter] = field(default_factory=dict)
    _readers: dict[Reading, io.TranscriptReader] = field(default_factory=dict)

    def realign(
        self,
        recording: io.Recording,
        labels: Annotation,
        written: Written | None,
        selection: Interval | None = None,
        limits: Mapping[str, Tier] | None = None,
        heard: Interval | None = None,
    ) -> Realigned:
        """Align again around the edits, or else all of a `selection`. With no record, all that is not checked is.

        `limits` has, by the name of a tier of words, the intervals that its words may not leave. `heard` is the time
        of the labels that the recording covers, if it is only a part of theirs.
        """
        keys = {**(written.keys if written else {}), **self.keys}
        heard = heard or Interval(0.0, io.audio_info(recording).duration, "")
        job = _Job(self, recording, heard, labels, keys, checked_stretches(labels))
        speakers = list(_speakers(labels, written))
        if not speakers:
            raise SegnetError("has no tier of phones to align again; give the results of an aligner")
        if selection is None and written is None:
            selection = heard

        fixed = dict(written.fixed) if written else {}
        changed: list[Tier] = []
        for tiers in speakers:
            own_limits = (limits or {}).get(tiers.now.get("words", tiers.now["phones"]).name)
            new_tiers, pins = job.realign(tiers, selection, own_limits)
            changed += new_tiers
            fixed |= {tier.name: pins for tier in new_tiers if tier.kind in ("words", "phones") and job.edits}

        before = written.annotation if written else Annotation(tuple(t for s in speakers for t in s.now.values()), 0.0)
        result = replace(before, duration=heard.end, to_check=job.places_to_check(before))
        if TO_CHECK_TIER in labels and TO_CHECK_TIER in before:
            changed += review.with_doubts(replace(result, tiers=())).interval_tiers
        for tier in changed:
            result = result.with_tier(tier)
        seconds = sum(each.duration for each in joined(job.aligned))
        return Realigned(Written(result, keys, fixed), tuple(changed), job.edits, seconds)

    def segmenter(self, weights: str | None) -> Segmenter:
        """Load the weights of the first run, or the default ones if those were of a method that cannot do this."""
        if weights not in self._segmenters:
            segmenter = load(weights=weights, device=self.device) if weights else load(device=self.device)
            if not isinstance(segmenter.method, TcnMethod):
                if "weights" in self.keys:
                    raise SegnetError(f"weights={weights}: realign needs tcn or wav2vec2 weights, such as open")
                segmenter = self.segmenter(None)
            self._segmenters[weights] = segmenter
        return self._segmenters[weights]

    def reader(self, keys: Mapping[str, Any]) -> io.TranscriptReader:
        reading = Reading(**{key: value for key, value in keys.items() if key in Reading.__dataclass_fields__})
        if reading not in self._readers:
            self._readers[reading] = reading.reader()
        return self._readers[reading]


def _speakers(labels: Annotation, written: Written | None) -> Iterator[SpeakersTiers]:
    old: defaultdict[str | None, dict[str, Tier]] = defaultdict(dict)
    for tier in (written.annotation if written else labels).interval_tiers:
        if tier.kind in KINDS and tier.name in labels:
            old[tier.speaker][tier.kind] = tier
    for tiers in old.values():
        if "phones" in tiers:
            now = {kind: tier.with_intervals(labels[tier.name]) for kind, tier in tiers.items()}
            yield SpeakersTiers(now, tiers, Times(written.fixed.get(tiers["phones"].name, []) if written else []))


@dataclass
class _Job:
    """One recording. It counts the `edits`, and notes what was `aligned` again and the `weak` places in that."""

    realigner: Realigner
    recording: io.Recording
    heard: Interval
    labels: Annotation
    keys: Mapping[str, Any]
    checked: Tier | None
    edits: int = 0
    aligned: list[Interval] = field(default_factory=list)
    weak: list[Interval] = field(default_factory=list)

    def realign(
        self, tiers: SpeakersTiers, selection: Interval | None, limits: Tier | None
    ) -> tuple[list[Tier], list[Seconds]]:
        """Return one speaker's tiers, if they have changed, and the times of the edges that were placed by hand."""
        phones = [phone for phone in said(tiers.now["phones"]) if plain(phone.label) != UNKNOWN]
        if phones and phones[-1].start > self.heard.end:
            raise SegnetError(
                f"its labels go on after the audio ends at {self.heard.end:.2f} s; check that they are a pair"
            )
        has_stress = any(phone.label[-1] in "012" and phone.label[:2].isupper() for phone in phones[:200])
        keys = {"stress": has_stress, **self.keys}
        entries = read_entries(tiers, lambda text: self.realigner.reader(keys).parse(text).words)
        pins = sorted({pin.time for entry in entries for pin in entry.pins if pin.is_new or pin.time in tiers.fixed})
        edits = sum(entry.is_edited for entry in entries)
        self.edits += edits
        if self.checked:
            keep_checked(entries, self.checked)
        if selection is not None:
            for entry in entries:
                entry.is_edited |= entry.interval.end > selection.start and entry.interval.start < selection.end
        is_retyped = any(change.is_edited for kind in tiers.now for change in tiers.changes(kind))
        if not any(entry.is_edited for entry in entries) and not is_retyped:
            return [], pins

        new_labels = (
            label for entry in entries if entry.reading for way in entry.reading.pronunciations for label in way
        )
        inventory = self._inventory([*(phone.label for phone in phones), *new_labels], tiers.now["phones"])
        regions = regions_of(entries, self.heard.end, self.checked, limits, selection is None)
        placed: defaultdict[Entry, list[Interval]] = defaultdict(list)
        for window in _windows(regions):
            for part, own in sorted(self._place(window, tiers, phones, inventory), key=lambda each: each[1][0].start):
                placed[part.entry] += _as_fixed(part, own)
        self.aligned += [Interval(region.start, region.end, "") for region in regions]
        self.weak += weak_places([phone for entry in entries for phone in placed.get(entry, ())], [])
        return list(rebuild(tiers, entries, placed, inventory, self.heard.end).values()), pins

    def places_to_check(self, before: Annotation) -> tuple[Interval, ...]:
        """Keep the earlier places that are outside what was aligned again or checked, and add the new ones."""
        done = joined([*self.aligned, *(self.checked or ())])
        settled, checked = set(inside(before.to_check, done)), set(inside(self.weak, self.checked or []))
        places = [each for each in before.to_check if each not in settled]
        places += [each for each in self.weak if each not in checked]
        return tuple(sorted(places, key=lambda each: each.start))

    def _inventory(self, labels: Sequence[str], tier: Tier) -> Inventory:
        try:
            return io.load_inventory(self.keys.get("inventory", "auto"), labels)
        except SegnetError as error:
            own = self.realigner.reader(self.keys).parse("").inventory
            unknown = [phone for phone in said(tier) if plain(phone.label) != UNKNOWN and own.get(phone.label) is None]
            if not unknown:
                return own
            raise SegnetError(
                f"the tier '{tier.name}' has '{unknown[0].label}' at {unknown[0].start:.3f} s: {error}"
            ) from error

    def _place(
        self, regions: Sequence[Region], tiers: SpeakersTiers, phones: Sequence[Interval], inventory: Inventory
    ) -> Iterator[tuple[Part, list[Interval]]]:
        """Listen to the audio around some regions, and yield each part of a word in them with its phones."""
        pairs = [pair for region in regions for pair in zip(region.parts, region.stretches, strict=True)]
        free = [(parts, stretch) for parts, stretch in pairs if not _is_settled(parts)]
        for parts, stretch in pairs:
            if _is_settled(parts):
                yield parts[0], [Interval(stretch.start, stretch.end, parts[0].sounds[0].interval.label)]
        if not free:
            return
        window = Interval(
            max(regions[0].start - CONTEXT, self.heard.start), min(regions[-1].end + CONTEXT, self.heard.end), ""
        )
        moving = set(inside(phones, [Interval(each.start, each.end, "") for _, each in free]))
        around = [phone for phone in inside(phones, [window]) if phone not in moving]
        words = [word for _, stretch in free for word in stretch.words]
        known = Word("", (tuple(phone.label for phone in around),))
        transcript = Transcript((*words, known), inventory, has_words="words" in tiers.now)

        part = self.recording.part(window.start - self.heard.start, window.end - self.heard.start)
        segmenter = self.realigner.segmenter(self.keys.get("weights"))
        curves, _ = segmenter.curves(part, channel=self._channel(part, window, tiers.now["phones"].speaker))
        assert isinstance(segmenter.method, TcnMethod)
        evidence = segmenter.method.evidence(curves, transcript)
        placed = place_between(evidence, window.start, [stretch for _, stretch in free], around)
        for (parts, _), by_word in zip(free, placed, strict=True):
            yield from zip(parts, by_word, strict=True)

    def _channel(self, part: io.Recording, window: Interval, speaker: str | None) -> int | None:
        """Choose the channel as the first run did."""
        given, named = self.keys.get("channel"), self.keys.get("speaker_channels") or {}
        if isinstance(given, int) or given == "mix" or speaker in named:
            return given if isinstance(given, int) else named.get(speaker)
        levels = AudioSource.of(part, window.duration).levels() if speaker else None
        if levels is None:
            return None
        lines = [
            Line("", (), run.start - window.start, run.end - window.start, tier.speaker)
            for tier in self.labels.of_kind("phones")
            for run in joined(inside(tier, [window]))
        ]
        return find_channels(levels, lines).get(speaker)


def _windows(regions: Sequence[Region]) -> Iterator[Sequence[Region]]:
    """Group the regions that are near enough to be heard together."""
    first = 0
    for number, region in enumerate(regions[1:], 1):
        is_far = region.start - regions[number - 1].end > 2 * CONTEXT
        if is_far or region.end - regions[first].start > LONGEST_WINDOW:
            yield regions[first:number]
            first = number
    if regions:
        yield regions[first:]


def _is_settled(parts: Sequence[Part]) -> bool:
    """A single phone between two pins has nothing left to find."""
    sounds = parts[0].sounds
    return len(parts) == len(sounds) == 1 and bool(sounds[0].start and sounds[0].end)


def _as_fixed(part: Part, phones: list[Interval]) -> list[Interval]:
    """Give back the user's label to an unknown phone, and no margin to an edge that a person placed."""
    if not part.sounds or len(phones) != len(part.sounds):
        return phones
    result = []
    for sound, phone in zip(part.sounds, phones, strict=True):
        start, end = phone.margins or (0.0, 0.0)
        margins = (0.0 if sound.start else start, 0.0 if sound.end else end)
        confidence = 1.0 if sound.start and sound.end else phone.confidence
        result.append(replace(phone, label=sound.interval.label, confidence=confidence, margins=margins))
    return result
