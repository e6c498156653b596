"""Score the phone detectors that need no transcript: as they are bundled, and the MLP trained on each corpus."""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import segnet
from benchmarks import common
from segnet.annotation import Tier
from segnet.io import audio_info
from segnet.keys import call_target

METHODS = ("mlp", "paper/mlp", "spectral_flux", "kl_peaks")


def corpora(data: Path) -> dict[str, tuple[Path, dict[str, Any]]]:
    """Give each corpus's folder, which holds `train` and `test`, and the keys that read it."""
    textgrid = {"_target_": "segnet.corpora.textgrid", "inventory": "ipa"}
    split_stops = {"tier": "acoustic", "inventory": str(data / "emodb/inventory.txt")}
    return {
        "TIMIT": (data / "timit", {"_target_": "segnet.corpora.timit"}),
        "Emo-DB, stops split": (data / "emodb", textgrid | split_stops),
        "Emo-DB, stops whole": (data / "emodb", textgrid | {"tier": "phones"}),
        "VoxAngeles": (data / "voxangeles", textgrid),
        "PJS": (data / "pjs", textgrid),
    }


def held_out_set(folder: Path, keys: dict[str, Any]) -> list[common.Example]:
    return [
        common.Example(
            each.recording.key,
            each.recording.path,
            audio_info(each.recording).duration,
            Tier("phones", each.annotation["phones"]),
        )
        for each in call_target(keys | {"root": folder / "test"}).utterances
        if each.recording.path.stem.lower() not in common.READ_BY_EVERY_SPEAKER
    ]


def f1(examples: list[common.Example], segmenter: segnet.Segmenter) -> common.Estimate:
    return common.f1_interval(common.boundaries_by_file(examples, segmenter(common.audio_of(examples))))


def timit_rows(data: Path) -> Iterator[list[str]]:
    blind = common.load_set(data / "timit/test", "phones")
    folded = common.load_set(data / "timit/test", "phones", data / "timit_arpabet/test")
    first = common.load_tiers(data / "timit_sphinx/test", "phones")
    unrefined = [first[example.key] for example in folded]
    yield ["PocketSphinx, unrefined", "", "", common.within(common.score_alignment(folded, unrefined))]
    for method in METHODS:
        segmenter, refined = segnet.load(method), ""
        counts = common.score_boundaries(blind, segmenter(common.audio_of(blind)))
        if segmenter.method.can("refine"):
            moved = segmenter(common.audio_of(folded), alignment=unrefined)
            refined = common.within(common.score_alignment(folded, moved))
        blind_scores = common.percent(counts.precision, counts.recall, counts.f1)
        yield [f"`{method}`", blind_scores, common.percent(counts.r_value), refined]


def corpus_rows(data: Path, runs: Path | None) -> Iterator[list[object]]:
    for index, (name, (folder, keys)) in enumerate(corpora(data).items()):
        examples = held_out_set(folder, keys)
        row: list[object] = [name, *(f1(examples, segnet.load(method)) for method in ("spectral_flux", "mlp"))]
        if runs:
            os.environ["SEGNET_CACHE"] = str(runs / f"cache{index}")
            began = time.process_time()
            run = segnet.train(model="mlp", corpus=keys | {"root": folder / "train"}, out=runs / str(index), workers=1)
            seconds = time.process_time() - began
            row += [f1(examples, segnet.load(weights=run.weights)), f"{seconds:.0f}"]
        yield row


def main() -> None:
    parser = common.argument_parser(__doc__)
    parser.add_argument("--bundled", action="store_true", help="score the bundled weights, and train nothing")
    arguments = parser.parse_args()
    header = ["On TIMIT", "Precision / recall / F1", "R-value", "Refined: within 10 / 20 / 50 ms"]
    common.print_table(header, timit_rows(arguments.data))
    header = ["F1 at 20 ms", "`spectral_flux`", "`mlp`, bundled", "`mlp`, trained on this corpus", "Training, CPU s"]
    with tempfile.TemporaryDirectory() as runs:
        rows = corpus_rows(arguments.data, None if arguments.bundled else Path(runs))
        common.print_table(header[: 3 if arguments.bundled else None], rows)


if __name__ == "__main__":
    main()
