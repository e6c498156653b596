"""The layouts whose recordings come with text: folders of transcripts, Kaldi data folders and lhotse manifests.

`dictionary`, `language` and `spelling` turn words into phones, as for `io.TranscriptReader`. The other keys are those
of `layouts`.
"""

from collections.abc import Sequence
from pathlib import Path

from segnet import io
from segnet.annotation import Annotation, Seconds
from segnet.corpora.assembly import Assembly, fitted, standard_tiers
from segnet.corpora.corpus import Corpus
from segnet.corpora.turns import clips_of
from segnet.errors import SegnetError
from segnet.io.files import PathLike, naming
from segnet.io.manifests import is_kaldi, is_lhotse
from segnet.io.transcripts import find_texts
from segnet.phonetics import Transcript


def transcribed(
    root: PathLike,
    *,
    transcripts: PathLike | None = None,
    transcript_tier: str | Sequence[str] | None = None,
    dictionary: PathLike | None = None,
    language: str | None = None,
    spelling: PathLike | None = None,
    inventory: str = "auto",
    encoding: str | None = None,
    speaker: str | None = None,
) -> Corpus:
    """Audio with transcripts beside it, or in `transcripts`: a like tree, or one list for the corpus.

    A recording with a timed transcript is cut into clips by its lines.
    """
    assembly = Assembly("transcribed", root, speaker, encoding)
    texts = find_texts(transcripts or root, assembly.keys, encoding)
    reader = io.TranscriptReader(dictionary, inventory, encoding, language, spelling, tier=transcript_tier)

    def parts(recording: io.Recording) -> list[tuple[io.Recording, Transcript]]:
        text = texts[recording.key]
        whole = reader.read(text) if isinstance(text, Path) else reader.parse(text)
        is_timed = any(line.start is not None for line in whole.lines)
        clips = list(clips_of(recording, whole)) if is_timed else [(recording, whole)]
        if not clips:
            raise SegnetError(f"{text}: has no line with words in which one speaker talks alone; add one, or remove it")
        return clips

    assembly.add_parts(assembly.pair(texts, "transcript"), parts)
    return assembly.finish(inventory)


def kaldi(
    root: PathLike,
    *,
    labels: PathLike | None = None,
    dictionary: PathLike | None = None,
    language: str | None = None,
    spelling: PathLike | None = None,
    inventory: str = "auto",
    encoding: str | None = None,
    speaker: str | None = None,
) -> Corpus:
    """A Kaldi data folder with its `text`, or else with `labels`: phones timed from the start of each utterance."""
    if not is_kaldi(Path(root)):
        raise SegnetError(f"{root}: has no wav.scp; give a Kaldi data folder as corpus.root=")
    assembly = Assembly("kaldi", root, speaker, encoding)
    if labels is None:
        _add_listed(assembly, io.TranscriptReader(dictionary, inventory, encoding, language, spelling))
    else:
        assembly.add_labelled(io.find_labels(labels, "phones", assembly.keys), "label file")
    return assembly.finish(inventory)


def lhotse(
    root: PathLike,
    *,
    dictionary: PathLike | None = None,
    language: str | None = None,
    spelling: PathLike | None = None,
    inventory: str = "auto",
    encoding: str | None = None,
    speaker: str | None = None,
) -> Corpus:
    """A lhotse manifest or a folder of them, with each supervision's alignments, or its text if it has no phones."""
    if not any(map(is_lhotse, Path(root).iterdir() if Path(root).is_dir() else [Path(root)])):
        raise SegnetError(f"{root}: is no lhotse manifest; give a .jsonl or .jsonl.gz file as corpus.root=")
    assembly = Assembly("lhotse", root, speaker, encoding)
    _add_listed(assembly, io.TranscriptReader(dictionary, inventory, encoding, language, spelling))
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
