"""Train bundled weights again, each with the stages that it needs: `python -m scripts.rebuild_weights DATA OUT open`.

DATA is the folder that docs/data.md describes. Each stage gets a folder in OUT, and is skipped if it has finished.
"""

import argparse
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from segnet import cli


@dataclass(frozen=True)
class Stage:
    """One run of a recipe. `start` and `teachers` name earlier stages, and `keys` change the recipe."""

    recipe: str
    start: str | None = None
    teachers: Sequence[str] = ()
    keys: Sequence[str] = ()


STAGES: Mapping[str, Stage] = {
    "open_from_aligners": Stage("open_from_aligners"),
    "open_teacher": Stage("open_teacher", "open_from_aligners"),
    "open_student": Stage("open_student", "open_from_aligners", ["open_teacher"]),
    "whisper_student": Stage("whisper", "open_student", ["open_teacher"]),
    "whisper": Stage("whisper_aligner", "whisper_student", ["whisper_student"]),
    "open": Stage("open_aligner", "open_student", ["whisper_student"]),
    "vad_first": Stage("vad", None, ["open_student"]),
    "vad_second": Stage(
        "vad",
        "vad_first",
        ["open_student"],
        ["seed=1", "model.steps=1500", "model.learning_rate=0.0015", "model.clip_hours=2.5"],
    ),
    "vad": Stage("vad", "vad_second", ["open_student"], ["seed=2", "model.steps=3000", "model.learning_rate=0.001"]),
    "timit_teacher": Stage("timit_teacher"),
    "timit_student": Stage("timit_student", None, ["timit_teacher"]),
    "wav2vec2": Stage("wav2vec2", "timit_student", ["timit_teacher"]),
    "timit_whisper_teacher": Stage("timit_whisper_teacher", "timit_student"),
    "timit_with_open_data": Stage("timit_with_open_data", "timit_student", ["timit_whisper_teacher", "timit_student"]),
    "tcn": Stage("timit_all_speakers", "timit_with_open_data", ["timit_whisper_teacher", "timit_student"]),
    "mlp": Stage("mlp"),
    "paper_mlp": Stage("paper_mlp"),
    "hmm": Stage("hmm"),
}


def stages_for(name: str) -> Iterator[str]:
    """Yield a stage after all that it needs. A stage may come more than once."""
    stage = STAGES[name]
    for earlier in (stage.start, *stage.teachers):
        if earlier is not None:
            yield from stages_for(earlier)
    yield name


def command(name: str, data: Path, out: Path) -> list[str]:
    stage = STAGES[name]
    words = ["train", f"recipe={stage.recipe}", f"corpus.root={data}", f"out={out / name}", *stage.keys]
    if stage.start is not None:
        words.append(f"weights={out / stage.start}")
    if stage.teachers:
        teachers = ",".join(f"'{out / teacher}'" for teacher in stage.teachers)
        words.append(f"model.teacher=[{teachers}]")
    return words


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("out", type=Path, metavar="OUT")
    parser.add_argument("weights", nargs="+", choices=list(STAGES))
    arguments = parser.parse_args()
    synthetic = arguments.data / "synthetic"
    if not synthetic.exists():
        script = Path(__file__).with_name("synthesise_speech.py")
        subprocess.run([sys.executable, script, synthetic, "--extra", "3000"], check=True)
    for wanted in arguments.weights:
        for name in stages_for(wanted):
            has_finished = (arguments.out / name / "model.safetensors").exists()
            if not has_finished and (status := cli.main(command(name, arguments.data, arguments.out))):
                sys.exit(status)


if __name__ == "__main__":
    main()
