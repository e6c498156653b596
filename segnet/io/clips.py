"""Copying a stretch of a recording to a file of its own, with its rate, channels and depth as they are."""

import os
from contextlib import suppress
from typing import BinaryIO

import soundfile

from segnet.errors import SegnetError
from segnet.io.decoders import open_audio
from segnet.io.files import naming
from segnet.io.recording import Recording

CLIP_FORMATS = ("wav", "flac")

_DEEP = {"PCM_24": "PCM_24", "PCM_32": "FLOAT", "FLOAT": "FLOAT", "DOUBLE": "FLOAT"}


def write_clip(clip: Recording, file: BinaryIO, format: str) -> None:
    """Write the audio from `clip.start` to `clip.end` in one of `CLIP_FORMATS`."""
    with naming(clip.path), open_audio(clip.path) as decoder:
        rate, channels = decoder.sample_rate, decoder.channels if clip.channel is None else 1
        blocks = decoder.blocks(round(clip.start * rate), None if clip.end is None else round(clip.end * rate))
        frames = 0
        try:
            with soundfile.SoundFile(
                file.fileno(), "w", rate, channels, _subtype(clip, format), format=format, closefd=False
            ) as sound:
                for block in blocks:
                    sound.write(block if clip.channel is None else block[:, clip.channel])
                    frames += len(block)
        except soundfile.SoundFileError as error:
            raise SegnetError(
                f"a clip cannot be written as {format} ({error}); check the free space, or try wav"
            ) from error
        if not frames:
            raise SegnetError(f"has no audio at {clip.start:g} s; check that it is whole")


def _subtype(clip: Recording, format: str) -> str:
    """Return 16 bits, unless the source has more."""
    with suppress(soundfile.SoundFileError, TypeError):
        if deep := _DEEP.get(soundfile.info(os.fsencode(clip.path)).subtype):
            return deep if format == "wav" else "PCM_24"
    return "PCM_16"
