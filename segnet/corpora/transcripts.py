"""The layouts whose recordings come with text: folders of transcripts, Kaldi data folders and lhotse manifests.

`dictionary` and `language` turn words into phones, as for `io.TranscriptReader`. The other keys are those of `layouts`.
"""

from pathlib import Path

from segnet import io
from segnet.annotation import Annotation, Seconds
from segnet.corpora.assembly import Assembly, fitted, standard_tiers
from segnet.corpora.corpus import Corpus
from segnet.errors import SegnetError
from segnet.io.files import PathLike, naming
from segnet.io.manifests import is_kaldi, is_lhotse
from segnet.phonetics import Transcript


def transcribed(
    root: PathLike,
    *,
    transcripts: PathLike | None = None,
    dictionary: PathLike | None = None,
    language: str | None = None,
    inventory: str = "auto",
    encoding: str | None = None,
    speaker: str | None = None,
) -> Corpus:
    """Audio with `.phones`, `.txt` or `.lab` transcripts beside it, or in the like tree `transcripts`."""
    assembly = Assembly("transcribed", root, speaker, encoding)
    files = io.find_transcripts(transcripts or root, assembly.keys)
    reader = io.TranscriptReader(dictionary, inventory, encoding, language)
    assembly.add(assembly.pair(files, "transcript"), transcript=lambda recording: reader.read(files[recording.key]))
    return assembly.finish(inventory)


def kaldi(
    root: PathLike,
    *,
    labels: PathLike | None = None,
    dictionary: PathLike | None = None,
    language: str | None = None,
    inventory: str = "auto",
    encoding: str | None = None,
    speaker: str | None = None,
) -> Corpus:
    """A Kaldi data folder with its `text`, or else with `labels`: phones timed from the start of each utterance."""
    if not is_kaldi(Path(root)):
        raise SegnetError(f"{root}: has no wav.scp; give a Kaldi data folder as corpus.root=")
    assembly = Assembly("kaldi", root, speaker, encoding)
    if labels is None:
        _add_listed(assembly, io.TranscriptReader(dictionary, inventory, encoding, language))
    else:
        assembly.add_labelled(io.find_labels(labels, "phones", assembly.keys), "label file")
    return assembly.finish(inventory)


def lhotse(
    root: PathLike,
    *,
    dictionary: PathLike | None = None,
    language: str | None = None,
    inventory: str = "auto",
    encoding: str | None = None,
    speaker: str | None = None,
) -> Corpus:
    """A lhotse manifest or a folder of them, with each supervision's alignments, or its text if it has no phones."""
    if not any(map(is_lhotse, Path(root).iterdir() if Path(root).is_dir() else [Path(root)])):
        raise SegnetError(f"{root}: is no lhotse manifest; give a .jsonl or .jsonl.gz file as corpus.root=")
    assembly = Assembly("lhotse", root, speaker, encoding)
    _add_listed(assembly, io.TranscriptReader(dictionary, inventory, encoding, language))
    return assembly.finish(inventory)


def _add_listed(assembly: Assembly, reader: "io.TranscriptReader") -> None:
    """Add the utterances of a manifest with the labels and text that it holds itself."""
    texts, annotations = assembly.manifest.texts, assembly.manifest.annotations

    def annotation(recording: io.Recording, duration: Seconds) -> Annotation | None:
        with naming(f"{assembly.root}: '{recording.key}'"):
            return (
                fitted(standard_tiers(annotations[recording.key]), duration) if recording.key in annotations else None
            )

    def transcript(recording: io.Recording) -> Transcript | None:
        labels = annotations.get(recording.key)
        with naming(f"{assembly.root}: '{recording.key}'"):
            if labels is None and recording.key not in texts:
                raise SegnetError("has no text; add it, or remove the utterance")
            if recording.key not in texts or (labels is not None and "phones" in standard_tiers(labels)):
                return None
            return reader.parse(texts[recording.key])

    assembly.add(assembly.recordings, annotation, transcript)
