"""Writing a transcript for each recording that has none yet."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

import torch

from segnet import io
from segnet.annotation import Seconds
from segnet.inference.labelling.plans import Channel
from segnet.inference.recognition.pieces import LONGEST, RATE, Piece, pieces_of, samples_of
from segnet.inference.recognition.whisper import Whisper
from segnet.inference.segmenter import Segmenter, load
from segnet.inference.sharing.schedule import rough_duration
from segnet.io.formats import subtitles
from segnet.io.outputs import is_as_written
from segnet.reporting import Failures, Progress, count, log, stage

FOLDER = "transcripts"
BATCH = 8
_LANGUAGE = re.compile(rb"^Language: *([\w-]+)", re.MULTILINE)


@dataclass
class Transcriber:
    """`model` names a Whisper model, which is loaded only when a recording needs it."""

    model: str
    language: str | None
    channel: Channel
    device: torch.device

    def transcribe(
        self, recordings: Sequence[io.Recording], out: Path, failures: Failures, progress: Progress | None
    ) -> dict[str, Path]:
        """Return the transcript of each recording. One that the user has corrected is kept as it is."""
        outputs, files, pending = io.Outputs(), {}, []
        for recording in recordings:
            path = out / FOLDER / f"{recording.key}.vtt"
            with failures.catch(recording.path):
                made_from = io.fingerprint([self.model, self.language, self.channel], recording)
                if (path.exists() and not is_as_written(path)) or outputs.is_done(path, made_from):
                    files[recording.key] = path
                else:
                    pending.append((recording, path, made_from))
        if not pending:
            return files

        language = self.language and self._whisper.code_of(self.language)
        self._whisper  # noqa: B018  a model that cannot be loaded fails the run, and not each file
        with stage(progress, "Recognising", sum(rough_duration(each) for each, _, _ in pending)) as advance:
            for recording, path, made_from in pending:
                with failures.catch(recording.path):
                    text = self._transcript(recording, language, advance)
                    with outputs.write(path, made_from) as file:
                        file.write(text.encode())
                    files[recording.key] = path
        log.info(f"recognised {count(len(pending), 'file')}; the transcripts, to correct, are in {out / FOLDER}")
        return files

    @cached_property
    def _whisper(self) -> Whisper:
        return Whisper(self.model, self.device)

    @cached_property
    def _detector(self) -> Segmenter:
        return load(device=self.device, max_speech=LONGEST)

    def _transcript(self, recording: io.Recording, language: str | None, advance: Callable[[Seconds], None]) -> str:
        speech = self._detector(recording, channel=self.channel).of_kind("speech")
        share = rough_duration(recording) / len(speech)
        cues = []
        for number, tier in enumerate(speech):
            pieces = pieces_of(tier)
            channel = number if len(speech) > 1 else None if isinstance(self.channel, str) else self.channel
            for batch, samples in self._batches(recording, channel, pieces):
                encoded = self._whisper.encode(samples)
                language = language or self._whisper.detect_language(encoded)
                texts = self._whisper.recognise(encoded, language, max(map(len, samples)) / RATE)
                for piece, text in zip(batch, texts, strict=True):
                    start, end = piece.speech[0].start, piece.speech[-1].end
                    cues += [subtitles.Subtitle(start, end, text, tier.speaker or "")] * bool(text)
                advance(share * len(batch) / len(pieces))
            advance(0.0 if pieces else share)
        header, _, body = "".join(subtitles.render(sorted(cues, key=lambda cue: cue.start), "vtt")).partition("\n")
        return f"{header}\nLanguage: {self.language or language or 'en'}\n{body}"

    def _batches(self, recording: io.Recording, channel: int | None, pieces: Sequence[Piece]) -> Iterator[tuple]:
        audio = samples_of(pieces, io.stream_audio(recording, RATE, channel))
        for first in range(0, len(pieces), BATCH):
            batch = pieces[first : first + BATCH]
            samples = list(islice(audio, len(batch)))
            if self.channel == "each":
                samples = [piece.without_the_rest(each) for piece, each in zip(batch, samples, strict=True)]
            yield batch, samples


def language_of(transcript: Path) -> str | None:
    """Return the language that a transcript's header names."""
    with transcript.open("rb") as file:
        found = _LANGUAGE.search(file.read(200))
    return found[1].decode() if found else None
