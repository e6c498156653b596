# Audio with transcripts that have no times: words in .txt or .lab, or phones in .phones.
_target_: segnet.corpora.transcribed
root: ???  # the corpus's folder
transcripts: null  # where the transcripts are, if not with the audio
dictionary: null  # a pronouncing dictionary in CMUdict's or MFA's format; English needs none
language: null  # the language in which to guess the pronunciation of unknown words
inventory: auto  # the phone set: auto, timit, arpabet, ipa, pinyin, russian or a file
encoding: null  # of text files in a legacy code page, such as cp1251
speaker: null  # a regular expression whose first group finds the speaker in a file's path; by default its folder
