"""Choosing the tiers of a TextGrid, ELAN file or table that hold what each speaker said."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, combinations
from math import inf

from segnet.annotation import Annotation
from segnet.annotation.names import split_name, tier_kind
from segnet.errors import SegnetError
from segnet.io.transcripts.account import OTHER_TIER, Account
from segnet.io.transcripts.cues import Cue
from segnet.phonetics.labels import is_silence
from segnet.phonetics.transcript import LABEL

_PARTS = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")
_TEXT = re.compile(
    r"te?xt?|transcri\w+|trs|utt(?:erance)?s?|orth\w*|ort|sentences?|phrases?|ipus?|turns?", re.IGNORECASE
)
# The short ones are the markers of Toolbox and FLEx. In capitals they are more likely a speaker's initials.
_NOT_TEXT = re.compile(
    r"(?i:transl\w*|tradu\w+|übersetzung|gloss\w*|comment\w*|kommentar\w*|notes?|remarks?|morph\w*|lemmas?|gestures?"
    r"|gaze|noises?|events?|background|styles?|topics?|tasks?|tones?|tobi|breaks?|codes?|coding|misc|english)"
    r"|ft\w?|ge|gl|gls|mb|ps|pos|POS|ref|id|nt|lit|segnum"
)
_ALSO_NAMES = re.compile(r"(?i:tobi|english|tone|style)|ge|gl|mb|ps|nt|id")
_PAUSES = ("sil", "sp", "#", "_", "<p:>", "<sil>")
_PRAATS_LABELS = ("silent", "sounding", "speech")
_MOST_SPEAKERS = 200
_SLOWEST = 1.0  # letters in a second; a tier with fewer describes the speech and does not transcribe it


@dataclass(frozen=True)
class Track:
    """A tier of any format. `root` names the tier that gives it its times. A `part` subdivides another's intervals."""

    name: str
    cues: Sequence[Cue]
    participant: str | None = None
    root: str | None = None
    part: bool = False


def tracks_of(annotation: Annotation) -> list[Track]:
    return [Track(tier.name, [Cue(i.label, i.start, i.end) for i in tier]) for tier in annotation.interval_tiers]


def cues_of(chosen: Sequence[Track], among: Sequence[Track], account: Account) -> list[Cue]:
    """Return the cues of the `chosen` tiers, each with its speaker. The text of the others is set aside."""
    chosen_ids = set(map(id, chosen))
    for track in among:
        texts = [cue.text for cue in _without_pauses(track)]
        if id(track) not in chosen_ids:
            account.set_aside(OTHER_TIER, " ".join(texts))
        elif set(texts).isdisjoint(_PRAATS_LABELS):
            account.set_aside(LABEL, *(cue.text for cue in track.cues if cue.text in _PRAATS_LABELS))
    return [
        replace(cue, speaker=speaker)
        for track, speaker in zip(chosen, speakers_of(chosen), strict=True)
        for cue in _without_pauses(track)
    ]


def speakers_of(chosen: Sequence[Track]) -> list[str]:
    """Give each tier a speaker of its own."""
    speakers = [_speaker(track) for track in chosen]
    if len(set(speakers)) < len(speakers):
        speakers = [track.name for track in chosen]
    counts = Counter(speakers)
    return [f"{name} {n}" if counts[name] > 1 else name for n, name in enumerate(speakers, 1)]


def choose(tracks: Sequence[Track], names: Sequence[str] = (), ours: Collection[str] = ()) -> list[Track]:
    """Return the tiers that the user named, or else those that are plainly the text of a speaker.

    `ours` names the tiers that an earlier alignment added. They are taken only if there is no other text.
    """
    listing = ", ".join(f"'{track.name}'" for track in tracks) or "none"
    if names:
        found = [_named(tracks, name, ours) for name in names]
        if missing := [name for name, matches in zip(names, found, strict=True) if not matches]:
            raise SegnetError(f"has no tier '{missing[0]}'; set transcript_tier= to one or more of {listing}")
        return [track for track in tracks if any(track is match for matches in found for match in matches)]
    filled = [track for track in tracks if _has_words(track)]
    whole = [track for track in filled if track.name not in ours and not track.part]
    texts = [track for track in whole if not _is_other(track)]
    theirs = [track for track in whole if not _is_other(track) or _is_a_speaker_after_all(track, texts)]
    candidates = (
        [track for track in theirs if tier_kind(track.name) != "words" or _has_phrases(track)]
        or [track for track in filled if track.name in ours and split_name(track.name)[1] == "utterances"]
        or theirs
    )
    if len(candidates) > _MOST_SPEAKERS:
        raise SegnetError(f"has {len(candidates)} tiers of text; set transcript_tier= to those that are speech")
    named = [track for track in candidates if _has_part(track, _TEXT)]
    candidates = [t for t in candidates if _has_part(t, _TEXT) or not any(_are_parallel(t, each) for each in named)]
    if not candidates:
        cause = "no tier is plainly a speaker's text"
    elif len(candidates) > 1 and (
        0 < len(named) < len(candidates)
        or any(map(_is_sparse, candidates))
        or any(_are_parallel(*pair) for pair in combinations(candidates, 2))
    ):
        cause = "it is not clear which tiers hold the text"
    else:
        return candidates
    raise SegnetError(f"{cause}; set transcript_tier= to one or more of {listing}")


def _named(tracks: Sequence[Track], name: str, ours: Collection[str]) -> list[Track]:
    """`tx` also matches `tx@A` and `A - tx`, and if there are none of those, `A_tx` and `tx-A`."""
    word = re.escape(name.strip())
    patterns = (
        rf"{word}(?:@.+| - .+)?|.+ - {word}",
        rf"(?i:{word}(?:@.+| - .+)?|.+ - {word})",
        rf"(?i:.+[\W_]{word}|{word}[\W_].+)",
    )
    for pattern in patterns:
        found = [track for track in tracks if re.fullmatch(pattern, track.name)]
        if pattern is patterns[-1]:
            found = [track for track in found if not _is_other(replace(track, name=track.name.replace(name, "")))]
        if found:
            earlier_text = [track for track in found if split_name(track.name)[1] == "utterances"]
            return [track for track in found if track.name not in ours] or earlier_text or found
    numbered = [track for number, track in enumerate(tracks, 1) if str(number) == name]
    return [track for track in tracks if track.participant == name and not _is_other(track)] or numbered


def _speaker(track: Track) -> str:
    if track.participant or "@" in track.name:
        return track.participant or track.name.partition("@")[2]
    rest = re.sub(rf"^(?:{_TEXT.pattern})[\W_]+|[\W_]+(?:{_TEXT.pattern}|words?)$", "", track.name, flags=re.IGNORECASE)
    return rest or track.name


def _has_part(track: Track, pattern: re.Pattern[str]) -> bool:
    return any(map(pattern.fullmatch, _PARTS.split(track.name.partition("@")[0])))


def _is_other(track: Track) -> bool:
    """Praat calls its tier of pauses `silences`, and people type their text into it."""
    if _has_part(track, _NOT_TEXT):
        return True
    kind = tier_kind(track.name)
    return kind not in (None, "words") and not (
        _has_phrases(track) and track.name.lower() in ("speech", "silences", "segments", "segment")
    )


def _is_a_speaker_after_all(track: Track, texts: Sequence[Track]) -> bool:
    """`Tobi` or `English teacher` is a speaker if the tier has sentences, at times when the others have none."""
    parts = _PARTS.split(track.name.partition("@")[0])
    if not all(_ALSO_NAMES.fullmatch(part) for part in parts if _NOT_TEXT.fullmatch(part)) or tier_kind(track.name):
        return False
    if not _has_phrases(track) or _is_sparse(track) or track.root not in (None, track.name):
        return False
    others = sorted((cue.start or 0.0, cue.end or 0.0) for each in texts for cue in _without_pauses(each))
    reached = list(accumulate((end for _, end in others), max, initial=0.0))
    middles = [((cue.start or 0.0) + (cue.end or 0.0)) / 2 for cue in track.cues]
    during_others = sum(reached[bisect_right(others, (middle, inf))] > middle for middle in middles)
    return during_others < len(middles) / 2


def _without_pauses(track: Track) -> list[Cue]:
    """Praat's labels for pauses and speech are words too. They count as labels in a tier that is not one of words."""
    cues = [cue for cue in track.cues if cue.text not in _PAUSES]
    others = [cue for cue in cues if cue.text not in _PRAATS_LABELS]
    silent = sum(cue.text == "silent" for cue in cues)
    is_of_words = bool(others) and not _has_phrases(replace(track, cues=others)) and silent < max(2, len(cues) / 4)
    return cues if is_of_words else others


def _has_words(track: Track) -> bool:
    """A tier of numbers or of ids, such as `story_012`, has none."""
    labels = (cue.text for cue in _without_pauses(track) if not is_silence(cue.text))
    return any(
        any(map(str.isalpha, label)) and (" " in label or not re.search(r"\d\d|[_.]\d", label)) for label in labels
    )


def _has_phrases(track: Track) -> bool:
    return sum(" " in cue.text for cue in track.cues) > len(track.cues) / 4


def _is_sparse(track: Track) -> bool:
    seconds = sum((cue.end or 0) - (cue.start or 0) for cue in track.cues)
    return sum(len(cue.text) for cue in track.cues) < _SLOWEST * seconds


def _are_parallel(one: Track, other: Track) -> bool:
    """Say whether two tiers describe the same speech, as a text and its translation do."""
    if one.participant and other.participant:
        return one.participant == other.participant
    if one.root and one.root == other.root:
        return True
    spans = [{(round(cue.start or 0, 2), round(cue.end or 0, 2)) for cue in track.cues} for track in (one, other)]
    return len(spans[0] & spans[1]) > 0.6 * min(map(len, spans))
