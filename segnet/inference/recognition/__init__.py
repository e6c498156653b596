"""Words from audio alone: Whisper writes a transcript, which is then aligned like any other."""
