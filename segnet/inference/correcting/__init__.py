"""Aligning again around a person's corrections.

1. `changes` compares a tier with the record of what segnet wrote.
2. `reading` turns one speaker's tiers and their changes into words, whose corrected edges are pinned.
3. `regions` chooses the words to align again, and cuts them into stretches at the pins.
4. `realigner` listens to those stretches alone, and `rebuilding` makes the tiers again.
"""
