"""Dividing an alignment into clips of whole sentences, within a range of durations."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

from segnet.annotation import Annotation, Interval, Seconds, Tier
from segnet.annotation.checked import checked_stretches
from segnet.annotation.events import holding, middle
from segnet.annotation.names import UNCERTAIN
from segnet.errors import SegnetError
from segnet.io.formats.subtitles import Piece, ends_clause, ends_sentence, pieces_of
from segnet.phonetics import spoken
from segnet.phonetics.labels import UNKNOWN

LEAST_PAUSE: Seconds = 0.04
LONG_PAUSE: Seconds = 1.5
"""No clip holds such a pause."""
CLAUSE_COST, WORD_COST, JOIN_COST, LOSS_COST = 3.0, 6.0, 1.0, 20.0
"""Of a cut after a clause and after any other word, of joining two sentences, and of each word that is in no clip."""


@dataclass(frozen=True)
class Sentence:
    """One speaker's words from `start` to `end`: as `written`, and as `said`. A `doubt` says why it makes no clip."""

    start: Seconds
    end: Seconds
    speaker: str | None
    written: str
    said: str
    doubt: str | None = None


@dataclass(frozen=True)
class Limits:
    """The durations of a clip, and the most of a pause that it keeps at each end."""

    shortest: Seconds
    longest: Seconds
    padding: Seconds


def sentences_of(labels: Annotation, duration: Seconds, limits: Limits) -> list[Sentence]:
    """Return every speaker's clips and what is left over, in order. No two clips overlap."""
    words = {tier.speaker: spoken(tier, labels) for tier in labels.of_kind("words")}
    if not words:
        raise SegnetError("has no tier of words; tier=sentences cuts the results of aligning a transcript")
    found: list[Sentence] = []
    for speaker in words:
        others = sorted((word for other, tier in words.items() if other != speaker for word in tier), key=middle)
        found += _Speaker(labels, speaker, words[speaker], others, duration, limits).sentences()
    return sorted(found, key=lambda sentence: sentence.start)


class _Speaker:
    """A speaker's tokens. Cut `n` lies before token `n`."""

    def __init__(
        self,
        labels: Annotation,
        speaker: str | None,
        words: Tier,
        others: Sequence[Interval],
        duration: Seconds,
        limits: Limits,
    ) -> None:
        own = {tier.kind: tier for tier in labels.interval_tiers if tier.speaker == speaker}
        self.speaker, self.words, self.limits = speaker, words, limits
        has_text = "text" in own and "utterances" in own
        tokens = [token for token in own["text"] if _of(words, token)] if has_text else list(words)
        self.pieces: list[Piece] = pieces_of(tokens, own["utterances"] if has_text else [])
        sounds = [token for token in own["text"] if not _of(words, token)] if has_text else []

        checked = checked_stretches(labels) or Tier("")
        places = [each for each in labels.to_check if not each.label.startswith(UNCERTAIN)]
        places += [Interval(each.start, each.end, f"has the sound {each.label}") for each in sounds]
        places += [
            Interval(each.start, each.end, "a word has no pronunciation")
            for each in own.get("phones", ())
            if each.label == UNKNOWN
        ]
        places = [each for each in places if holding(checked, middle(each)) is None]
        places += [Interval(each.start, each.end, "another speaker talks") for each in others]
        self.places = sorted(places, key=lambda each: each.start)
        self.longest_place = max((each.duration for each in places), default=0.0)

        ends = [0.0, *(piece.end for piece in self.pieces)]
        starts = [*(piece.start for piece in self.pieces), duration]
        self.pauses = [Interval(end, max(start, end), "") for end, start in zip(ends, starts, strict=True)]
        self.rims = [self._rim(number, pause) for number, pause in enumerate(self.pauses)]

    def sentences(self) -> Iterator[Sentence]:
        left_over = None
        for first, stop, is_clip in self._best_division():
            if not is_clip:
                left_over = first if left_over is None else left_over
                continue
            if left_over is not None:
                yield self._sentence(left_over, first, "no pauses give a clip of the right duration")
            left_over = None
            yield self._sentence(first, stop, self._doubt(first, stop))
        if left_over is not None:
            yield self._sentence(left_over, len(self.pieces), "no pauses give a clip of the right duration")

    def _touching(self, start: Seconds, end: Seconds) -> list[Interval]:
        low, high = (bisect_left(self.places, t, key=lambda e: e.start) for t in (start - self.longest_place, end))
        return [each for each in self.places[low:high] if each.end > start]

    def _rim(self, cut: int, pause: Interval) -> tuple[Seconds, Seconds]:
        """Return where a clip that ends at a cut ends, and where one that starts there starts."""
        is_outer = cut in (0, len(self.pieces))
        most = min(self.limits.padding, pause.duration if is_outer else pause.duration / 2)
        heard = [each for each in self._touching(pause.start, pause.end) if not each.label.startswith("not said")]
        end = min([pause.start + most, *((pause.start + max(each.start, pause.start)) / 2 for each in heard)])
        start = max([pause.end - most, *((pause.end + min(each.end, pause.end)) / 2 for each in heard)])
        return end, start

    def _cut_cost(self, cut: int) -> float:
        if cut in (0, len(self.pieces)):
            return 0.0
        pause = self.pauses[cut].duration
        if pause < LEAST_PAUSE:
            return inf
        if self._ends_sentence(cut) or pause >= LONG_PAUSE:
            return 0.0
        return (CLAUSE_COST if ends_clause(self.pieces[cut - 1]) else WORD_COST) - min(pause, 1.0)

    def _ends_sentence(self, cut: int) -> bool:
        return ends_sentence(self.pieces[cut - 1], self.pieces[cut])

    def _join_cost(self, cut: int) -> float:
        pause = self.pauses[cut]
        is_at_end = self._ends_sentence(cut) and pause.duration >= LEAST_PAUSE
        if pause.duration >= LONG_PAUSE or (is_at_end and self._touching(pause.start + 1e-3, pause.end - 1e-3)):
            return inf
        return JOIN_COST * is_at_end

    def _best_division(self) -> list[tuple[int, int, bool]]:
        """Return runs of tokens, and whether each is a clip, by dynamic programming over the cuts."""
        count = len(self.pieces)
        cut_costs = [self._cut_cost(cut) for cut in range(count + 1)]
        join_costs = [0.0, *map(self._join_cost, range(1, count))]
        best: list[tuple[float, int, bool]] = [(0.0, 0, True)]
        for stop in range(1, count + 1):
            options = [(best[stop - 1][0] + LOSS_COST, stop - 1, False)]
            inner = cut_costs[stop] / 2
            for first in range(stop - 1, -1, -1):
                length = self.rims[stop][0] - self.rims[first][1]
                if length > self.limits.longest or inner == inf:
                    break
                if length >= self.limits.shortest:
                    options.append((best[first][0] + cut_costs[first] / 2 + inner, first, True))
                inner += join_costs[first]
            best.append(min(options))
        runs, stop = [], count
        while stop:
            _, first, is_clip = best[stop]
            runs.append((first, stop, is_clip))
            stop = first
        return runs[::-1]

    def _doubt(self, first: int, stop: int) -> str | None:
        """A place between two sentences is no fault of either. One at a cut inside a sentence is."""
        start, end = self.pieces[first].start + 1e-3, self.pieces[stop - 1].end - 1e-3
        places = self._touching(start, end)
        for cut in (first, stop):
            if 0 < cut < len(self.pieces) and not self._ends_sentence(cut):
                places += [
                    each
                    for each in self._touching(self.pauses[cut].start, self.pauses[cut].end)
                    if each.label.startswith("not said")
                ]
        return "; ".join(dict.fromkeys(place.label for place in places)) or None

    def _sentence(self, first: int, stop: int, doubt: str | None) -> Sentence:
        pieces = self.pieces[first:stop]
        said = _of(self.words, Interval(pieces[0].start, pieces[-1].end, ""))
        written = " ".join("".join(piece.text for piece in pieces).split())
        start, end = self.rims[first][1], self.rims[stop][0]
        return Sentence(start, end, self.speaker, written, " ".join(word.label for word in said), doubt)


def _of(words: Tier, span: Interval) -> Sequence[Interval]:
    return words[bisect_left(words, span.start, key=middle) : bisect_left(words, span.end, key=middle)]
