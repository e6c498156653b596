# Check a corpus before a long run: pairs of files, durations, sample rates, unknown phones and words, and broken labels.
# It takes the same corpus as `segnet train`, and its exit status is 0 only if every file can be used.
#
#   segnet validate corpus=textgrid corpus.root=DIR
#   segnet validate corpus=transcribed corpus.root=DIR corpus.dictionary=FILE
defaults:
  - _self_
  - corpus: textgrid  # timit, textgrid, festival, rttm, transcribed, kaldi, lhotse or demo; corpus.root= is its folder

inventory: null  # the phone set: auto, timit, arpabet, ipa, pinyin, russian or a file
dictionary: null  # a pronouncing dictionary in CMUdict's or MFA's format; English needs none
tier: null  # the name or number of the phone tier, where that is in doubt
encoding: null  # of text files in a legacy code page, such as cp1251
decode: false  # also read every sample, to find truncated files, NaN and silent ones; without it only headers are read
