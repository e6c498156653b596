"""Phone boundaries from filtered amplitudes and a known transcript, after Shelepov and Nitsenko."""

from collections.abc import Mapping
from dataclasses import fields
from itertools import pairwise

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from segnet.align.confidence import confidence_at
from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.decode.hysteresis import find_runs
from segnet.dsp.frames import mask_padding
from segnet.dsp.level import background_level, speech_level
from segnet.dsp.noise import FAINTEST
from segnet.dsp.short_time import SILENCE, BandPower
from segnet.dsp.sliding import sliding_mean
from segnet.errors import SegnetError, suggest
from segnet.methods.amplitude.crossings import Expected, FirstCrossings
from segnet.methods.amplitude.joint_crossings import JointCrossings
from segnet.methods.amplitude.pair_rules import Crossing, PhoneTable, read_rules
from segnet.methods.base import Curves
from segnet.methods.framed import FramedMethod, check_range, decibels
from segnet.phonetics import Inventory, Phone, Transcript, syllabify
from segnet.phonetics.labels import UNKNOWN
from segnet.phonetics.phone import SONORANTS

SEARCHES = {"first": FirstCrossings, "joint": JointCrossings}
_SUSTAIN: Seconds = 0.03  # a level counts if it lasts this long, as a click does not
_CLEAR_OF_NOISE = 2.5  # in power: steady noise never rises this far above its own floor
_HIGHEST_SILENCE = 0.03  # in power, as a share of the peak, however loud the noise
_EDGE_PAUSE: Seconds = 0.03  # at either end of a recording, this much silence is a pause
_WEAK_EDGE_PAUSE: Seconds = 0.12  # unless the phone there may be almost silent itself
_UNKNOWN_LENGTH: Seconds = 0.4
_PLOTTED = {(0.0, 0.0): "no filter", (0, 500): "under 500 Hz", (500, 0): "over 500 Hz", (1500, 0): "over 1500 Hz"}


class Amplitude(FramedMethod):
    """Phones of a known transcript, where the amplitude, filtered for each pair of phones, crosses a threshold."""

    tiers = ("words", "syllables", "phones")

    def __init__(
        self,
        *,
        sample_rate: int,
        frame: Seconds,
        step: Seconds,
        level_window: Seconds,
        silence: float,
        min_pause: Seconds,
        search: str,
        rules: str,
        lengths: Mapping[str, Mapping[str, Seconds]],
        longest: Mapping[str, Mapping[str, Seconds]],
        **search_settings: float,
    ) -> None:
        super().__init__(sample_rate, frame, step)
        check_range(0.1, 10, level_window=level_window, min_pause=min_pause)
        check_range(10, 100, silence=silence)
        if search not in SEARCHES:
            raise SegnetError(f"method.search={search}: no such search; {suggest(str(search), SEARCHES)}")
        wanted = {field.name for field in fields(SEARCHES[search])} - {"step"}
        if wanted != set(search_settings):
            raise SegnetError(f"method.search={search} takes {', '.join(sorted(wanted))}; start from the other preset")
        check_range(1e-3, 1e3, **search_settings)
        self.search = SEARCHES[search](step=self.time(1), **search_settings)
        self.rules = read_rules(rules)
        self.lengths, self.longest = PhoneTable(self.rules, lengths), PhoneTable(self.rules, longest)
        hertz, bins = self.sample_rate / self.width, self.width // 2 + 1
        bands = [(round(high / hertz), round(low / hertz) + 1 if low else bins) for high, low in self.rules.filters]
        self.bands = BandPower(self.width, self.hop, bands)
        self.reach, self.depth, self.min_pause = self.frames(level_window), 10 ** (-silence / 10), min_pause
        self.context = level_window + 2 * _SUSTAIN + frame

    def forward(self, waveforms: Tensor, lengths: Tensor) -> tuple[dict[str, Tensor], Tensor]:
        """Give the `power` behind each filter, and the unfiltered power under which there is `silence`."""
        power, counts = self.bands(waveforms, lengths)
        sustain = self.radius(_SUSTAIN)
        peak = speech_level(power[:, 0], counts, self.reach, sustain)
        floor = background_level(sliding_mean(power[:, 0], counts, sustain), counts, self.reach, 0, SILENCE)
        silence = torch.minimum(_CLEAR_OF_NOISE * floor, _HIGHEST_SILENCE * peak).maximum(self.depth * peak)
        has_speech = (peak > _CLEAR_OF_NOISE * floor) & (peak > FAINTEST**2)
        silence = torch.where(has_speech, silence, 1.0)
        power = power + 1e-7 * peak[:, None] + SILENCE**2
        return {"power": mask_padding(power, counts), "silence": mask_padding(silence, counts)}, counts

    def align(self, curves: Curves, duration: Seconds, transcript: Transcript) -> Annotation:
        said = [word.pronunciations[0] if word.pronunciations else (UNKNOWN,) for word in transcript.words]
        labels, inventory = [label for labels in said for label in labels], transcript.inventory
        phones = [inventory[label] for label in labels]
        kept = self._speech_frames(curves, phones)
        if not 0 < len(phones) <= len(kept):
            misfit = float(10 * (len(phones) + len(kept) > 0))
            reason = f"it has {len(phones)} phones for {self.time(len(kept)):.2f} s of speech"
            return self._annotate([], [], duration, transcript, misfit, reason)
        joins = np.flatnonzero(np.diff(kept) > 1) + 1
        edges, misfit, reason = self.search(curves["power"][:, kept], self._expect(phones, inventory), joins)
        intervals = [
            Interval(*self._times(kept[start:end], len(curves["silence"]), duration), label)
            for (start, end), label in zip(pairwise(edges), labels, strict=True)
        ]
        return self._annotate(intervals, [len(labels) for labels in said], duration, transcript, misfit, reason)

    def panels(self, curves: Curves) -> Curves:
        bands = zip(self.rules.filters, curves["power"], strict=True)
        return {f"amplitude, {_PLOTTED[key]} (dB)": decibels(np.sqrt(band)) for key, band in bands if key in _PLOTTED}

    def _speech_frames(self, curves: Curves, phones: list[Phone]) -> NDArray[np.intp]:
        """Return the frames that are in no pause."""
        sound = curves["power"][0] > curves["silence"]
        for start, end in zip(*find_runs(sound), strict=True):
            sound[start:end] = self.time(end - start) > _SUSTAIN
        kept = np.full(len(sound), sound.any())
        for start, end in zip(*find_runs(~sound), strict=True):
            outermost = phones[:1] if start == 0 else phones[-1:] if end == len(sound) else []
            least = min(
                [self.min_pause, *(_EDGE_PAUSE if p.manner in SONORANTS else _WEAK_EDGE_PAUSE for p in outermost)]
            )
            kept[start:end] &= self.time(end - start) < least
        return np.flatnonzero(kept)

    def _expect(self, phones: list[Phone], inventory: Inventory) -> Expected:
        def between(one: int, other: int) -> Crossing | None:
            return self.rules.between(phones[one], phones[other], inventory)

        usual = [self.lengths.get(phone, inventory, _UNKNOWN_LENGTH) for phone in phones]
        longest = [self.longest.get(phone, inventory, 5 * _UNKNOWN_LENGTH) for phone in phones]
        return Expected(between, np.array(usual) / self.time(1), np.array(longest) / self.time(1))

    def _times(self, frames: NDArray[np.intp], total: int, duration: Seconds) -> tuple[Seconds, Seconds]:
        """Return a phone's start and end. One that has frames on both sides of a pause keeps the longer part."""
        part = max(np.split(frames, np.flatnonzero(np.diff(frames) > 1) + 1), key=len)
        first, last = int(part[0]), int(part[-1])
        return max(self.time(first - 0.5), 0.0), duration if last == total - 1 else self.time(last + 0.5)

    def _annotate(
        self,
        intervals: list[Interval],
        word_sizes: list[int],
        duration: Seconds,
        transcript: Transcript,
        misfit: float,
        reason: str,
    ) -> Annotation:
        phones, ends = Tier("phones", intervals), np.cumsum(word_sizes).tolist()
        spans = zip(pairwise([0, *ends]), transcript.words, strict=False)
        words = Tier("words", (Interval(phones[a].start, phones[b - 1].end, word.text) for (a, b), word in spans))
        syllables = syllabify(phones, transcript.inventory, words=words if transcript.has_words else None)
        tiers = (words, syllables, phones) if transcript.has_words else (syllables, phones)
        doubt = f"the speech does not match its transcript: {reason}" if misfit > 1 else None
        return Annotation(tiers, duration, confidence_at(misfit), doubt, transcript.unknown_words)
