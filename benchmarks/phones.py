"""Train the MLP on timit/train, then score it and the untrained detectors on timit/test."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import segnet
from benchmarks import common


def train(recipe: str, data: Path, out: Path) -> float:
    """Run a recipe as a user would, with an empty cache, and return the seconds that the whole command took."""
    command = [sys.executable, "-m", "segnet", "train", f"recipe={recipe}", f"corpus.root={data}", f"out={out}"]
    began = time.perf_counter()
    subprocess.run(command, check=True, env=os.environ | {"SEGNET_CACHE": str(out / "cache")})
    return time.perf_counter() - began


def rows(data: Path, runs: Path | None) -> Iterator[list[str]]:
    blind = common.load_set(data / "timit/test", "phones")
    folded = common.load_set(data / "timit/test", "phones", data / "timit_arpabet/test")
    first = common.load_tiers(data / "timit_sphinx/test", "phones")
    unrefined = [first[example.key] for example in folded]
    yield ["PocketSphinx, unrefined", "", "", common.within(common.score_alignment(folded, unrefined)), ""]
    for method in ("mlp", "paper/mlp", "spectral_flux", "kl_peaks"):
        keys: dict[str, Any] = {}
        refined, seconds = "", ""
        if runs and method.endswith("mlp"):
            recipe = method.replace("/", "_")
            seconds, keys = f"{train(recipe, data, runs / recipe):.0f}", {"weights": runs / recipe}
        segmenter = segnet.load(method, **keys)
        counts = common.score_boundaries(blind, segmenter(common.audio_of(blind)))
        if segmenter.method.can("refine"):
            moved = segmenter(common.audio_of(folded), alignment=unrefined)
            refined = common.within(common.score_alignment(folded, moved))
        blind_scores = common.percent(counts.precision, counts.recall, counts.f1)
        yield [f"`{method}`", blind_scores, common.percent(counts.r_value), refined, seconds]


def main() -> None:
    parser = common.argument_parser(__doc__)
    parser.add_argument("--bundled", action="store_true", help="score the bundled weights, and train nothing")
    arguments = parser.parse_args()
    header = ["Method", "Precision / recall / F1", "R-value", "Refined: within 10 / 20 / 50 ms", "Training, s"]
    with tempfile.TemporaryDirectory() as runs:
        common.print_table(header, rows(arguments.data, None if arguments.bundled else Path(runs)))


if __name__ == "__main__":
    main()
