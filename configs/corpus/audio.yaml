# Audio with no labels and no text. A teacher labels it: see docs/distillation.md.
_target_: segnet.corpora.audio
root: ???  # the corpus's folder
encoding: null  # of text files in a legacy code page, such as cp1251
speaker: null  # a regular expression whose first group finds the speaker in a file's path; by default its folder
