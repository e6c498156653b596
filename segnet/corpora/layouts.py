"""The layouts of corpora whose labels have times, and of those that have no labels.

Every layout takes `root`, and these keys where they apply:

- `inventory`: the phone set's name or file.
- `encoding`: the code page of files that are not Unicode.
- `speaker`: a regular expression whose first group, found in a recording's key, is its speaker. By default it is the
  audio's folder.
"""

from dataclasses import replace
from pathlib import Path

from segnet import io
from segnet.annotation import Annotation, Seconds
from segnet.corpora.assembly import Assembly, fitted
from segnet.corpora.corpus import Corpus
from segnet.io.files import PathLike, naming
from segnet.io.formats.timit import TIERS as TIMIT_TIERS

DEMO_ROOT = Path(__file__).parent / "demo_speech"


def timit(
    root: PathLike, *, inventory: str = "auto", encoding: str | None = None, speaker: str | None = None
) -> Corpus:
    """Audio with `.phn` files, and any `.wrd` and `.syl`. A folder `test` is left out if there is also a `train`."""
    assembly = Assembly("timit", root, speaker, encoding)
    keys = set(assembly.keys)
    has_train = any("train" in _folders(key) for key in keys)

    def is_used(key: str) -> bool:
        return not (has_train and "test" in _folders(key))

    # One common copy of the corpus has SA1.WAV.wav beside each SA1.WAV.
    assembly.recordings = [
        recording
        for recording in assembly.recordings
        if is_used(recording.key) and not (recording.key.lower().endswith(".wav") and recording.key[:-4] in keys)
    ]
    files = {kind: io.find_labels(root, kind, assembly.keys, suffixes=[suffix]) for suffix, kind in TIMIT_TIERS.items()}
    files["phones"] = {key: path for key, path in files["phones"].items() if is_used(key)}

    def annotation(recording: io.Recording, duration: Seconds) -> Annotation:
        paths = {kind: found[recording.key] for kind, found in files.items() if recording.key in found}
        tiers = {kind: io.read_labels(path, encoding=encoding)[kind] for kind, path in paths.items()}
        with naming(paths["phones"]):
            return fitted(tiers, duration)

    assembly.add(assembly.pair(files["phones"], ".phn file"), annotation)
    return assembly.finish(inventory)


def textgrid(
    root: PathLike,
    *,
    labels: PathLike | None = None,
    tier: str | None = None,
    inventory: str = "auto",
    encoding: str | None = None,
    speaker: str | None = None,
    uem: PathLike | None = None,
    all_tiers: bool = False,
) -> Corpus:
    """Audio with TextGrids or ELAN files beside it, or in the like tree `labels`.

    `tier` names the phones, where that is in doubt. Only the stretches in a file's tier `checked`, and those that the
    UEM file `uem` lists, are used. `all_tiers` keeps every tier as it is, which `model=events` needs.
    """
    assembly = Assembly("textgrid", root, speaker, encoding)
    files = io.find_labels(labels or root, "phones", assembly.keys, suffixes=[".textgrid"])
    if files.keys().isdisjoint(assembly.keys):
        files = io.find_labels(labels or root, "phones", assembly.keys, suffixes=[".eaf"]) or files
    if all_tiers:
        assembly.add_marked(files, "TextGrid", uem)
    else:
        assembly.add_labelled(files, "TextGrid", tier, uem)
    return assembly.finish(None if all_tiers else inventory)


def festival(
    root: PathLike, *, inventory: str = "auto", encoding: str | None = None, speaker: str | None = None
) -> Corpus:
    """Audio in `wav/` and timed phones in `lab/`, or both side by side. HTK's `.lab` files do as well as Festival's."""
    assembly = Assembly("festival", root, speaker, encoding)
    files = io.find_labels(root, "phones", assembly.keys, suffixes=[".lab", ".mlf"])
    assembly.add_labelled(files, "timed .lab file")
    return assembly.finish(inventory)


def rttm(
    root: PathLike, *, labels: PathLike | None = None, encoding: str | None = None, speaker: str | None = None
) -> Corpus:
    """Audio with RTTM turns, in a file for each recording or one for many. It gives the `speech` tier alone."""
    assembly = Assembly("rttm", root, speaker, encoding)
    files = io.find_labels(labels or root, "speech", assembly.keys, suffixes=[".rttm"])

    def annotation(recording: io.Recording, duration: Seconds) -> Annotation:
        speech = io.read_labels(files[recording.key], encoding=encoding)["speech"]
        return fitted({"speech": speech.crop(0, duration)}, duration)

    assembly.add(assembly.pair(files, "RTTM file"), annotation)
    return assembly.finish()


def audio(root: PathLike, *, encoding: str | None = None, speaker: str | None = None) -> Corpus:
    """Audio with no labels and no text, for a teacher to label."""
    assembly = Assembly("audio", root, speaker, encoding)
    assembly.add(assembly.recordings)
    return assembly.finish()


def demo(*, inventory: str = "auto") -> Corpus:
    """The synthetic English speech that comes with the package."""
    return replace(textgrid(DEMO_ROOT, inventory=inventory), name="demo")


def _folders(key: str) -> list[str]:
    return key.lower().split("/")[:-1]
