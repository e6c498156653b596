"""The most that segnet takes. Each limit is far above real use, and is checked before memory is spent."""

MEGABYTE = 2**20

MIN_SAMPLE_RATE = 2_000
MAX_SAMPLE_RATE = 768_000
MAX_CHANNELS = 64
MAX_TEXT_BYTES = 256 * MEGABYTE
MAX_TRANSCRIPT_BYTES = 8 * MEGABYTE
MAX_LABEL_SECONDS = 1_000 * 3600
MAX_DICTIONARY_BYTES = 128 * MEGABYTE
MAX_INVENTORY_BYTES = 1 * MEGABYTE
MAX_PHONES_IN_WORD = 200
MAX_PRONUNCIATIONS = 16  # of one word; the less likely ones are left out
