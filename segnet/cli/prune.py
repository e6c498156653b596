"""`segnet prune`."""

import sys
from pathlib import Path

from omegaconf import DictConfig

from segnet import io
from segnet.cli.console import Failures, count, progress, report
from segnet.cli.labelled import list_recordings
from segnet.cli.settings import choice, load_segmenter, method_settings, plain
from segnet.inference.pruning import possible_words
from segnet.io.dictionaries import read_entries
from segnet.methods.registry import require_task


def run(config: DictConfig) -> None:
    """Write each recording's possible words, with their pronunciations."""
    outputs, failures = io.Outputs(config.overwrite), Failures()
    lexicon, inventory = read_entries(config.lexicon, config.inventory, config.encoding)
    recordings = list_recordings(config.input, config.encoding, failures)
    segmenter = load_segmenter(config)
    require_task(segmenter.method, choice("method"), True, False)
    settings = io.fingerprint(Path(config.lexicon), inventory.name, plain(config.method), method_settings(config))
    with progress("Pruning", len(recordings)) as advance:
        for recording in recordings.values():
            with failures.catch(recording.path):
                path = config.out and Path(config.out, f"{recording.key}.dict")
                made_from = io.fingerprint(recording, settings)
                if not (path and outputs.is_done(path, made_from)):
                    words = possible_words(segmenter, recording, lexicon, inventory)
                    lines = [f"{word}\t{' '.join(phones)}\n" for word in words for phones in lexicon[word]]
                    report(f"{recording.path}: kept {len(words):,} of {count(len(lexicon), 'word')}")
                    if path:
                        with outputs.write(path, made_from) as file:
                            file.write("".join(lines).encode())
                    else:
                        prefix = f"{recording.key}\t" if len(recordings) > 1 else ""
                        sys.stdout.writelines(prefix + line for line in lines)
            advance(1)
    failures.finish(None)
