"""Running a batch: from audio files and their transcripts to label files."""
