"""What a person looks at after a run: the lists of places and words to check, and the pruned lexicon."""
