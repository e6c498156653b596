"""Fine-tune the default weights on half of the words of a VoxAngeles test language, and score the other half."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import segnet
from benchmarks import common
from segnet.cli import main as segnet_main


def rows(data: Path, languages: list[str], work: Path) -> Iterator[list[str]]:
    bundled = segnet.load()
    for language in languages:
        words = common.load_set(data / "voxangeles/test" / language, "phones")
        corrected, held_out = words[::2], words[1::2]
        corpus, run = work / language, work / f"{language}_run"
        corpus.mkdir()
        for word in corrected:
            shutil.copy(word.audio, corpus)
            shutil.copy(word.audio.with_suffix(".TextGrid"), corpus)
        began = time.perf_counter()
        if segnet_main(["train", "weights=open", "corpus=textgrid", f"corpus.root={corpus}", f"out={run}"]):
            raise SystemExit(1)
        seconds = time.perf_counter() - began
        audio = common.audio_of(held_out)
        scores = [common.score_boundaries(held_out, each(audio)).f1 for each in (bundled, segnet.load(weights=run))]
        amount = f"{len(corrected)} words, {sum(word.duration for word in corrected):.0f} s"
        yield [language, amount, *map(common.percent, scores), f"{seconds:.0f}"]


def main() -> None:
    parser = common.argument_parser(__doc__)
    parser.add_argument("languages", nargs="*", help="by default, the three with the most words")
    arguments = parser.parse_args()
    folders = sorted((arguments.data / "voxangeles/test").iterdir(), key=lambda each: -len(list(each.iterdir())))
    languages = arguments.languages or [folder.name for folder in folders[:3]]
    header = ["Language", "Fine-tuned on", "Phone F1 before", "After", "Training, s"]
    with tempfile.TemporaryDirectory() as work:
        common.print_table(header, rows(arguments.data, languages, Path(work)))


if __name__ == "__main__":
    main()
