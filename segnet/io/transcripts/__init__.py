"""Transcripts in the forms that people have: plain text, subtitles, tiers, tables and lists for a whole corpus."""

from segnet.io.transcripts.finding import find_texts, find_transcripts
from segnet.io.transcripts.reader import TranscriptReader

__all__ = ["TranscriptReader", "find_texts", "find_transcripts"]
