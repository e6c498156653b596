# Audio with transcripts of words or phones. A recording with a timed transcript is cut into clips by its lines.
_target_: segnet.corpora.transcribed
root: ???  # the corpus's folder
transcripts: null  # where the transcripts are, if not with the audio: a folder, or one list for the corpus
transcript_tier: null  # the tier or [tiers] of a TextGrid or ELAN file that hold the text
dictionary: null  # a pronouncing dictionary in CMUdict's or MFA's format; English needs none
language: null  # the language in which to guess the pronunciation of unknown words
spelling: null  # for a language with no dictionary or rules: letters, or a file that maps graphemes to IPA
inventory: auto  # the phone set: auto, timit, arpabet, ipa, pinyin, russian or a file
encoding: null  # of text files in a legacy code page, such as cp1251
speaker: null  # a regular expression whose first group finds the speaker in a file's path; by default its folder
