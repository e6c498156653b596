# Audio with TextGrids beside it.
_target_: segnet.corpora.textgrid
root: ???  # the corpus's folder
labels: null  # where the label files are, if not with the audio
tier: null  # the name or number of the phone tier, where that is in doubt
inventory: auto  # the phone set: auto, timit, arpabet, ipa, pinyin, russian or a file
encoding: null  # of text files in a legacy code page, such as cp1251
speaker: null  # a regular expression whose first group finds the speaker in a file's path; by default its folder
uem: null  # a UEM file that lists the stretches whose labels are complete, as a tier `checked` does
all_tiers: false  # keep every tier as it is; model=events sets this
