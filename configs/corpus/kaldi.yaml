# A Kaldi data folder: wav.scp and text, with segments and utt2spk where they exist.
_target_: segnet.corpora.kaldi
root: ???  # the data folder
labels: null  # timed phones for the utterances, such as a CTM file; they are used in place of the text
dictionary: null  # a pronouncing dictionary in CMUdict's or MFA's format; English needs none
language: null  # the language in which to guess the pronunciation of unknown words
spelling: null  # for a language with no dictionary or rules: letters, or a file that maps graphemes to IPA
inventory: auto  # the phone set: auto, timit, arpabet, ipa, pinyin, russian or a file
encoding: null  # of text files in a legacy code page, such as cp1251
speaker: null  # a regular expression whose first group finds the speaker in an utterance's id; by default as listed
