"""From a transcript file or text to words with their pronunciations."""

from collections.abc import Sequence
from pathlib import Path

from segnet.errors import SegnetError
from segnet.io.dictionaries import load_lexicon, split_phones
from segnet.io.files import PathLike, naming
from segnet.io.limits import MAX_TRANSCRIPT_BYTES, MEGABYTE
from segnet.io.text import read_text
from segnet.io.transcripts.cues import Cue
from segnet.io.transcripts.forms import Document, read_document
from segnet.io.transcripts.prose import lines_of, spoken_lines
from segnet.phonetics import Inventory, Transcript
from segnet.phonetics.transcript import WORD_BREAK, Line
from segnet.text.markup import said_text, tokenise


class TranscriptReader:
    """Reads transcripts, plain or timed, and gives their words pronunciations.

    Words are English unless `dictionary` names a file, `language` a code such as "de", `spelling` is "letters" or an
    orthography profile, or they are pinyin. Those that no dictionary has are guessed at or left as unknown speech, and
    are listed in `Transcript.unknown_words`. `stress` keeps the stress digits of English vowels. `tier` names the tier
    or tiers of a TextGrid or ELAN file that hold the text.
    """

    def __init__(
        self,
        dictionary: PathLike | None = None,
        inventory: PathLike | Inventory = "auto",
        encoding: str | None = None,
        language: str | None = None,
        spelling: PathLike | None = None,
        stress: bool = False,
        tier: str | Sequence[str] | None = None,
    ) -> None:
        self._encoding = encoding
        self._lexicon = load_lexicon(dictionary, language, spelling, inventory, stress, encoding)
        self._tiers = _names(tier)

    def read(self, path: PathLike) -> Transcript:
        """Read a file of phones if it is named `.phones`, and else words in whichever form its content has."""
        return self.read_with_document(path)[0]

    def read_with_document(self, path: PathLike) -> tuple[Transcript, Document | None]:
        """Do as `read`, and also return the text as the file has it, unless it is one of phones."""
        if Path(path).suffix.lower() == ".phones":
            text = read_text(path, self._encoding, limit=MAX_TRANSCRIPT_BYTES)
            with naming(path):
                return self.parse_phones(text), None
        document = read_document(Path(path), self._tiers, self._encoding)
        with naming(path):
            return self._pronounce(document.cues), document

    def parse(self, text: str) -> Transcript:
        """Turn running text into words, in lower case, without punctuation and with numbers spelt out."""
        _check_size(len(text))
        return self._pronounce(lines_of(text))

    def parse_phones(self, text: str) -> Transcript:
        """Turn phone labels into a transcript. A `|` parts two words."""
        labels = split_phones(text.replace(WORD_BREAK, f" {WORD_BREAK} "))
        return Transcript.from_phones(labels, self._lexicon.inventory or "auto")

    def _pronounce(self, cues: Sequence[Cue]) -> Transcript:
        _check_size(sum(len(cue.text) for cue in cues))
        spoken = list(spoken_lines(cues))
        pronouncer = self._lexicon.pronouncer("\n".join(said_text(cue.text) for _, cue, _ in spoken))
        lines = [
            Line(cue.text, tokenise(cue.text, pronouncer, label), cue.start, cue.end, cue.speaker)
            for _, cue, label in spoken
        ]
        return Transcript.from_lines(
            lines, pronouncer.inventory, pronouncer.unknown_words, pronouncer.source, pronouncer.dropped_characters
        )


def _names(tier: str | Sequence[str] | None) -> tuple[str, ...]:
    if tier is None:
        return ()
    if isinstance(tier, str | int):
        return tuple(name.strip() for name in str(tier).removeprefix("[").removesuffix("]").split(","))
    return tuple(map(str, tier))


def _check_size(characters: int) -> None:
    if characters > MAX_TRANSCRIPT_BYTES:
        raise SegnetError(f"the transcript is over {MAX_TRANSCRIPT_BYTES // MEGABYTE} MB; split the recording")
