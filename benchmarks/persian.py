"""The number of syllables that each method finds in Persian sentences of Common Voice, against that of their text.

A Persian syllable has one vowel, so the text's count is that of the vowels in eSpeak NG's pronunciation. The ezafe is
said but not written, so the text's count is a little too low. No boundary is scored: the corpus has no times.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import segnet
from benchmarks.classic import SYLLABLE_METHODS, presets
from benchmarks.common import argument_parser, bootstrap, percent, print_table
from segnet import io
from segnet.io.dictionaries import load_lexicon

MEASURES = ("Found, % of the text's", "Mean absolute error, % of the text's", "% within one syllable", "Correlation")


def syllables_in(text: str) -> int:
    transcript = load_lexicon(language="fa", spelling="espeak").pronouncer(text)(text)
    return sum(transcript.inventory[phone].syllabic for phone in transcript.phones)


def rows(folders: list[Path]) -> Iterator[list[object]]:
    paths = [recording.path for folder in folders for recording in io.find_recordings(folder)[0]]
    written = np.array([syllables_in(path.with_suffix(".txt").read_text(encoding="utf-8")) for path in paths])
    print(f"{len(paths)} sentences with {written.sum()} syllables\n")
    for name in ("tcn", *presets(SYLLABLE_METHODS)):
        found = np.array([len(annotation["syllables"]) for annotation in segnet.load(name)(paths)])
        errors = np.abs(found - written)
        shares = bootstrap(found, written), bootstrap(errors, written), percent(float(np.mean(errors <= 1)))
        yield [f"`{name}`", *shares, f"{np.corrcoef(found, written)[0, 1]:.2f}"]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=("train", "test"), default=["train", "test"])
    arguments = parser.parse_args()
    print_table(
        ("Method", *MEASURES), list(rows([arguments.data / "common_voice" / part / "fa" for part in arguments.parts]))
    )


if __name__ == "__main__":
    main()
