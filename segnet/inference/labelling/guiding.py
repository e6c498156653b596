"""What may guide the labelling of a recording: its transcript, another aligner's labels, or a tier to search within."""

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import ClassVar

from segnet import io
from segnet.annotation.sameness import is_same
from segnet.errors import SegnetError
from segnet.inference.labelling.alignments import Alignment
from segnet.inference.labelling.annotator import Surroundings
from segnet.inference.labelling.options import Reading
from segnet.inference.labelling.writing import Given
from segnet.inference.recognition.transcriber import language_of
from segnet.io.files import naming
from segnet.io.giving_back import UsersFile
from segnet.phonetics import Inventory, Transcript


@dataclass(frozen=True)
class Transcripts:
    kind: ClassVar = "transcript"
    reader: io.TranscriptReader
    encoding: str | None = None

    def read(self, guide: Path | str, key: str) -> tuple[Transcript, Given]:
        if not isinstance(guide, Path):
            with naming(key):
                transcript = self.reader.parse(guide)
            return transcript, Given(transcript, reader=self.reader)
        transcript, document = self.reader.read_with_document(guide)
        theirs = UsersFile.read(guide, self.encoding) if document and document.tiers else None
        if theirs and document:
            _refuse_edited(theirs, document.tiers)
        return transcript, Given(transcript, document, theirs, self.reader)


@dataclass(frozen=True)
class Recognised:
    """Transcripts that Whisper wrote. Each is read in the language that it names, unless `reading` says how."""

    kind: ClassVar = "transcript"
    reading: Reading

    def read(self, guide: Path | str, key: str) -> tuple[Transcript, Given]:
        reading, language = self.reading, language_of(Path(guide))
        if language != "en" and not (reading.language or reading.dictionary or reading.spelling):
            reading = replace(reading, language=language)
        transcript = _reader(reading).read(guide)
        return transcript, Given(transcript, reader=_reader(reading), keys=reading.stored())


@lru_cache(maxsize=8)
def _reader(reading: Reading) -> io.TranscriptReader:
    return reading.reader()


def _refuse_edited(theirs: UsersFile, text_tiers: tuple[str, ...]) -> None:
    """Aligning afresh would drop the corrections of an earlier result."""
    corrected = theirs.written.fixed if theirs.written else {}
    for tier in theirs.our_earlier_tiers():
        is_correctable = tier.kind in ("words", "syllables", "phones") and tier.name not in text_tiers
        if is_correctable and (tier.name in corrected or not is_same(tier, theirs.labels[tier.name])):
            raise SegnetError(
                f"{theirs.path}: its tier '{tier.name}' was corrected since segnet wrote it; "
                "use `segnet realign`, which keeps the corrections"
            )


@dataclass(frozen=True)
class Alignments:
    """`tier` is the one that holds the phones."""

    kind: ClassVar = "alignment"
    tier: str | None = None
    inventory: str | Inventory = "auto"
    encoding: str | None = None

    def read(self, guide: Path | str, key: str) -> tuple[Alignment, Given]:
        labels = io.read_labels(guide, encoding=self.encoding)
        with naming(guide):
            return Alignment.of(labels, self.tier, self.inventory), Given()


@dataclass(frozen=True)
class LabelFiles:
    kind: ClassVar = "label file"
    encoding: str | None = None

    def read(self, guide: Path | str, key: str) -> tuple[Surroundings, Given]:
        labels = io.read_labels(guide, encoding=self.encoding)
        return Surroundings(labels), Given(theirs=UsersFile.read(Path(guide), self.encoding))


Guiding = Transcripts | Recognised | Alignments | LabelFiles
