"""TIMIT, and the labels that are derived from it: syllables, ARPAbet phones and PocketSphinx's alignment of those."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise
from pathlib import Path

from scripts.prepare_data import sphinx
from scripts.prepare_data.files import Download, copy, listed, save_tiers
from segnet import io
from segnet.annotation import Interval, Tier
from segnet.phonetics import choose_inventory, is_silence, join_closures
from segnet.phonetics.closures import is_released_by
from segnet.phonetics.syllables import SYLLABLE_RULES

_TIMIT = choose_inventory("timit")


def build(download: Download, data: Path) -> None:
    for key in listed("timit"):
        stem, rest = data / key, Path(*key.parts[1:]).with_suffix(".TextGrid")
        for suffix in (".wav", ".txt", ".phn", ".wrd"):
            copy(download.file(key.name + suffix, within=key.parent.name[-5:]), stem.with_suffix(suffix))
        audio = stem.with_suffix(".wav")
        duration = io.audio_info(audio).duration
        phones = io.read_labels(stem.with_suffix(".phn"))["phones"]
        words = io.read_labels(stem.with_suffix(".wrd"))["words"]
        save_tiers(stem.with_suffix(".syl"), duration, syllables(phones, words))
        folded = arpabet(phones)
        save_tiers(data / "timit_arpabet" / rest, duration, folded)
        said = [[phone.label for phone in own] for _, own in groupby(folded, partial(_word_of, words=words))]
        save_tiers(data / "timit_sphinx" / rest, duration, sphinx.align_phones(audio, said))


def arpabet(phones: Tier) -> Tier:
    """Reduce TIMIT's labels to the 39 phones of the CMU dictionary."""
    return Tier("phones", (replace(i, label=_TIMIT.nearest_english(i.label)) for i in join_closures(phones, _TIMIT)))


def syllables(phones: Tier, words: Tier) -> Tier:
    """Split at each pause, and between two vowels at the start of a word, or else before the longest onset."""
    found = []
    for run in _between_pauses(phones):
        nuclei = [index for index, phone in enumerate(run) if _TIMIT[phone.label].syllabic]
        starts = [0, *(before + _onset(run[before : after + 1], words) for before, after in pairwise(nuclei))]
        for start, end in pairwise([*starts, len(run)]):
            found.append(Interval(run[start].start, run[end - 1].end, ".".join(i.label for i in run[start:end])))
    return Tier("syllables", found)


def _between_pauses(phones: Tier) -> Iterator[list[Interval]]:
    """Give each closure to its release, and each `epi` to the phone before it."""
    for is_pause, group in groupby(phones, lambda phone: is_silence(phone.label) and phone.label != "epi"):
        run: list[Interval] = []
        for phone in () if is_pause else group:
            if phone.label == "epi":
                run[-1:] = [replace(last, end=phone.end) for last in run[-1:]]
            elif run and is_released_by(_TIMIT[run[-1].label], _TIMIT[phone.label]):
                run[-1] = replace(phone, start=run[-1].start)
            else:
                run.append(phone)
        if run:
            yield run


def _onset(phones: Sequence[Interval], words: Tier) -> int:
    """Return the index at which the second syllable starts, among the phones from one vowel to the next."""
    owners = [_word_of(phone, words) for phone in phones]
    longest = SYLLABLE_RULES["maximal_onset"]([_TIMIT[each.label] for each in phones[1:-1]])
    return owners.index(owners[-1]) or len(phones) - 1 - longest


def _word_of(phone: Interval, words: Tier) -> int:
    return bisect_left(words, phone.end, key=lambda word: word.start)
