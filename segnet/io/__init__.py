"""Audio, label files and transcripts, read as users have them and written safely."""

from segnet.io.audio import AudioInfo, audio_info, prepare_audio, read_audio, stream_audio
from segnet.io.discovery import find_recordings
from segnet.io.files import atomic_write
from segnet.io.formats.table import csv_lines
from segnet.io.inventories import load_inventory
from segnet.io.labels import label_suffix, read_labels, write_labels
from segnet.io.outputs import Outputs, fingerprint
from segnet.io.pairing import find_labels
from segnet.io.recording import Recording
from segnet.io.text import read_text
from segnet.io.tiers import find_tier
from segnet.io.transcripts import TranscriptReader, find_transcripts

__all__ = [
    "AudioInfo",
    "Outputs",
    "Recording",
    "TranscriptReader",
    "atomic_write",
    "audio_info",
    "csv_lines",
    "find_labels",
    "find_recordings",
    "find_tier",
    "find_transcripts",
    "fingerprint",
    "label_suffix",
    "load_inventory",
    "prepare_audio",
    "read_audio",
    "read_labels",
    "read_text",
    "stream_audio",
    "write_labels",
]
