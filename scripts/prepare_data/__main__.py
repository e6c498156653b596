"""Build DATA, the folder that the benchmarks read, from public corpora that you have downloaded and unpacked.

Give the folder of each corpus that you have. noisy_speech is made as soon as DATA has timit and noise.
docs/data.md says where to get each corpus.
"""

import argparse
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from scripts.prepare_data import corpora, emodb, noise, timit
from scripts.prepare_data.files import Download
from segnet.errors import SegnetError

BUILDERS: dict[str, Callable[[Download, Path], None]] = {
    "ami": corpora.ami,
    "arctic": corpora.arctic,
    "common_voice": corpora.common_voice,
    "emodb": emodb.build,
    "festvox_ru": corpora.festvox_ru,
    "librispeech": corpora.librispeech,
    "ljspeech": corpora.ljspeech,
    "multicast": corpora.multicast,
    "music": noise.build_music,
    "noise": noise.build_noise,
    "pjs": corpora.pjs,
    "speechocean": corpora.speechocean,
    "timit": timit.build,
    "voxangeles": corpora.voxangeles,
    "voxangeles_mfa": corpora.voxangeles_mfa,
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Build each set that was asked for, and return 1 if any of them failed."""
    parser = argparse.ArgumentParser(prog="python -m scripts.prepare_data", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA", help="the folder to write to")
    for name in BUILDERS:
        parser.add_argument(f"--{name}", type=Path, metavar="DIR")
    given = vars(parser.parse_args(arguments))
    data, sources = given["data"], {name: given[name] for name in BUILDERS if given[name]}
    if not sources:
        parser.error("give the folder of at least one corpus, as in --timit DIR")
    if any(data.resolve().is_relative_to(folder.resolve()) for folder in sources.values()):
        parser.error("DATA must lie outside the downloaded folders")
    built = [_attempt(name, partial(_build, name, folder, data)) for name, folder in sources.items()]
    can_mix = all((data / part).exists() for part in ("timit/test", "noise/credits.csv"))
    if can_mix and not sources.keys().isdisjoint(("timit", "noise")):
        built.append(_attempt("noisy_speech", partial(noise.build_mixtures, data)))
    return 0 if all(built) else 1


def _build(name: str, folder: Path, data: Path) -> None:
    BUILDERS[name](Download(folder), data)


def _attempt(name: str, build: Callable[[], None]) -> bool:
    try:
        build()
    except (SegnetError, OSError) as error:
        print(f"{name} is not complete: {error}", file=sys.stderr)
        return False
    print(f"{name} is built")
    return True


if __name__ == "__main__":
    sys.exit(main())
