# lhotse manifests: cuts, or recordings with supervisions. Their alignments are used, or else their text.
_target_: segnet.corpora.lhotse
root: ???  # a manifest, or a folder of them
dictionary: null  # a pronouncing dictionary in CMUdict's or MFA's format; English needs none
language: null  # the language in which to guess the pronunciation of unknown words
spelling: null  # for a language with no dictionary or rules: letters, or a file that maps graphemes to IPA
inventory: auto  # the phone set: auto, timit, arpabet, ipa, pinyin, russian or a file
encoding: null  # of text files in a legacy code page, such as cp1251
speaker: null  # a regular expression whose first group finds the speaker in an utterance's id; by default as listed
