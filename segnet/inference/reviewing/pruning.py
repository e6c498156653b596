"""`prune`: shorten a lexicon to the words that a recording could be."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from segnet import io
from segnet.errors import SegnetError
from segnet.inference.choice import AnyMethod, describe_method, load_segmenter
from segnet.inference.segmenter import Audio, Segmenter
from segnet.io.dictionaries import read_entries
from segnet.io.files import PathLike
from segnet.keys import chosen, command
from segnet.methods.registry import require_task
from segnet.phonetics import Inventory, Transcript, Word
from segnet.reporting import Failures, Progress, count, log, stage
from segnet.text.dictionary import Pronunciation

MAX_SECONDS = 30.0


@dataclass(frozen=True)
class PruneResult:
    """What `prune` kept. `lexicons[key][word]` has a word's pronunciations, and the best match comes first.

    A recording that an earlier run had already done is not in `lexicons`, but it is in `files`.
    """

    lexicons: dict[str, dict[str, Sequence[Pronunciation]]]
    files: dict[str, Path]

    def lines(self, key: str) -> list[str]:
        """Return one recording's words as the lines of a dictionary file."""
        return [f"{word}\t{' '.join(phones)}\n" for word, each in self.lexicons[key].items() for phones in each]


@command
def prune(
    input: PathLike,
    lexicon: PathLike,
    out: PathLike | None = None,
    *,
    method: AnyMethod = None,
    overwrite: bool = False,
    inventory: str = "auto",
    encoding: str | None = None,
    weights: PathLike | None = None,
    device: str = "auto",
    progress: Progress | None = None,
    **keys: Any,
) -> PruneResult:
    """Keep the words of `lexicon` that each recording of one word could be. The arguments are `segnet prune`'s keys."""
    outputs, failures, result = io.Outputs(overwrite), Failures(), PruneResult({}, {})
    entries, phones = read_entries(lexicon, inventory, encoding)
    recordings, problems = io.find_recordings(input, encoding)
    failures.add_all(problems)
    segmenter = load_segmenter(method, device, weights=weights)
    require_task(segmenter.method, str(method), has_transcript=True, has_alignment=False)
    settings = io.fingerprint(Path(lexicon), phones.name, describe_method(chosen(method).with_keys(weights=weights)))
    with stage(progress, "Pruning", len(recordings)) as advance:
        for recording in recordings:
            key, made_from = recording.key, io.fingerprint(recording, settings)
            path = None if out is None else Path(out, f"{key}.dict")
            with failures.catch(recording.path):
                if not (path and outputs.is_done(path, made_from)):
                    words = possible_words(segmenter, recording, entries, phones)
                    result.lexicons[key] = {word: entries[word] for word in words}
                    log.info(f"{recording.path}: kept {len(words):,} of {count(len(entries), 'word')}")
                    if path:
                        with outputs.write(path, made_from) as file:
                            file.write("".join(result.lines(key)).encode())
                if path:
                    result.files[key] = path
            advance(1)
    return failures.finish(result)


def possible_words(
    segmenter: Segmenter, source: Audio, lexicon: Mapping[str, Sequence[Pronunciation]], inventory: Inventory
) -> dict[str, float]:
    """Align each word with a recording of one word. Return those that match with their confidence, the best first."""
    curves, duration = segmenter.curves(source)
    if duration > MAX_SECONDS:
        raise SegnetError(
            f"{duration:.0f} s is too long for one word; cut it into recordings of up to {MAX_SECONDS:g} s"
        )
    matches: dict[str, float] = {}
    for word, pronunciations in lexicon.items():
        for phones in pronunciations:
            with suppress(SegnetError):  # a word with more phones than the recording has room for
                result = segmenter.method.align(curves, duration, Transcript((Word(word, (phones,)),), inventory))
                if result.doubt is None:
                    matches[word] = max(matches.get(word, 0.0), result.confidence or 0.0)
    return dict(sorted(matches.items(), key=lambda match: -match[1]))
