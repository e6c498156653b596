# Shorten a lexicon to the words that a recording of one word could be, the best match first.
#
#   segnet prune input=word.wav lexicon=words.dict                # to the terminal
#   segnet prune input=words lexicon=words.dict out=out           # a shorter lexicon for each recording
defaults:
  - _self_
  - method: amplitude  # any method that aligns transcripts

input: ???  # an audio file, a folder or a text file of paths
lexicon: ???  # a word and its phones on each line, in CMUdict's or MFA's format
out: null  # a folder, which gets a .dict file for each recording; by default the words are printed
overwrite: false  # also replace files that segnet did not write, or that were edited since
inventory: auto  # the phone set: auto, timit, arpabet, ipa, pinyin, russian or a file
encoding: null  # of text files in a legacy code page, such as cp1251

# For the method, as in `segnet infer`.
weights: null
device: auto
