"""Finding speech in audio while it is being recorded."""
