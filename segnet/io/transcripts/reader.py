"""From a transcript file or text to words with their pronunciations."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from segnet.annotation import Tier
from segnet.errors import SegnetError
from segnet.io.dictionaries import load_lexicon, split_phones
from segnet.io.files import PathLike, naming, warn
from segnet.io.limits import MAX_TRANSCRIPT_BYTES, MEGABYTE
from segnet.io.text import read_text
from segnet.io.transcripts.account import READING, Account
from segnet.io.transcripts.cues import Cue
from segnet.io.transcripts.forms import SUBTITLES, VERBATIM, Document, form_named, read_document
from segnet.io.transcripts.labels import turns
from segnet.io.transcripts.prose import lines_of, verbatim
from segnet.io.transcripts.rows import drop_translations, join_broken_words, shown_rows
from segnet.phonetics import Inventory, Transcript
from segnet.phonetics.transcript import TAG, WORD_BREAK, Line
from segnet.text.graphemes import graphemes_tier
from segnet.text.markup import furigana_in, said_text, tokenise


class TranscriptReader:
    """Reads transcripts, plain or timed, and gives their words pronunciations.

    Words are English unless `dictionary` names a file, `language` a code such as "de", `spelling` is "letters" or an
    orthography profile, or they are pinyin. Those that no dictionary has are guessed at or left as unknown speech, and
    are listed in `Transcript.unknown_words`. `stress` keeps the stress digits of English vowels. `tier` names the tier
    or tiers of a TextGrid or ELAN file that hold the text. `format` names the form of the files, so that nothing is
    guessed: see `transcript_format=`.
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
        format: str | None = None,
    ) -> None:
        self._encoding = encoding
        self._lexicon = load_lexicon(dictionary, language, spelling, inventory, stress, encoding)
        self._tiers = name_list(tier)
        self._form = form_named(format)

    def read(self, path: PathLike) -> Transcript:
        """Read a file of phones if it is named `.phones`, and else words in whichever form its content has."""
        return self.read_with_document(path)[0]

    def read_with_document(self, path: PathLike) -> tuple[Transcript, Document | None]:
        """Do as `read`, and also return the text as the file has it, unless it is one of phones."""
        if Path(path).suffix.lower() == ".phones" and self._form is None:
            text = read_text(path, self._encoding, limit=MAX_TRANSCRIPT_BYTES)
            with naming(path):
                return self.parse_phones(text), None
        document = read_document(Path(path), self._tiers, self._encoding, self._form)
        with naming(path):
            return self._pronounce(document), document

    def parse(self, text: str) -> Transcript:
        """Turn running text into words, in lower case, without punctuation and with numbers spelt out."""
        _check_size(len(text))
        is_verbatim = self._form == VERBATIM
        return self._pronounce(Document(verbatim(text), VERBATIM) if is_verbatim else Document(lines_of(text)))

    def parse_phones(self, text: str) -> Transcript:
        """Turn phone labels into a transcript. A `|` parts two words."""
        labels = split_phones(text.replace(WORD_BREAK, f" {WORD_BREAK} "))
        return Transcript.from_phones(labels, self._lexicon.inventory or "auto")

    def graphemes(self, words: Tier, phones: Tier) -> Tier:
        """Label the phones of aligned words with the letters that stand for them."""
        language = self._lexicon.language
        if language is None or language.cut is not None:
            raise SegnetError("graphemes=true needs spelling=, or the language= of an alphabet")
        return graphemes_tier(words, phones, language.guess)

    def _pronounce(self, document: Document) -> Transcript:
        _check_size(sum(len(cue.text) for cue in document.cues))
        account, is_verbatim = Account(document.set_aside), document.form == VERBATIM
        spoken = list(enumerate(document.cues)) if is_verbatim else self._turns(document, account)
        texts = (cue.text if is_verbatim else said_text(cue.text) for _, cue in spoken)
        text = "\n".join(texts)
        pronouncer, doubt = self._lexicon.pronouncer(text), self._lexicon.doubt(text)
        if doubt:
            warn(doubt)

        lines = []
        for number, cue in spoken:
            if is_verbatim:
                tokens = pronouncer.tokens(cue.text)
            else:
                tokens = tokenise(cue.text.removeprefix(cue.possible_label), pronouncer, cue.possible_label)
                account.set_aside(READING, *furigana_in(cue.text))
            for token in tokens:
                account.set_aside(TAG if token.sound else "no sound", "" if token.readings else token.written)
            lines.append(Line(cue.text, tokens, cue.start, cue.end, cue.speaker, number))
        transcript = Transcript.from_lines(
            lines, pronouncer.inventory, pronouncer.unknown_words, pronouncer.source, pronouncer.dropped_characters
        )
        return replace(transcript, form=document.form, set_aside=tuple(account))

    def _turns(self, document: Document, account: Account) -> list[tuple[int, Cue]]:
        """Return what is left of the cues without formatting, translations and speaker labels."""
        rows = shown_rows(document.cues, account)
        sample = "\n".join(said_text(row[:1000]) for own in rows[:200] for row in own)
        pronouncer = self._lexicon.pronouncer(sample)  # a second one, whose unknown words are not reported
        if document.form in SUBTITLES:
            drop_translations(rows, pronouncer, account)
        join_broken_words(rows, pronouncer, across_cues=document.form == "prose")
        return list(turns(document.cues, rows, pronouncer.has_entry, account))


def name_list(names: str | Sequence[str] | None) -> tuple[str, ...]:
    """Read one name, a list of them, or a list that is written as `[a,b]`."""
    if names is None:
        return ()
    if isinstance(names, str | int):
        return tuple(name.strip() for name in str(names).removeprefix("[").removesuffix("]").split(","))
    return tuple(map(str, names))


def _check_size(characters: int) -> None:
    if characters > MAX_TRANSCRIPT_BYTES:
        raise SegnetError(f"the transcript is over {MAX_TRANSCRIPT_BYTES // MEGABYTE} MB; split the recording")
