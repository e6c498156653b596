# Audio with RTTM speaker turns, which say where there is speech.
_target_: segnet.corpora.rttm
root: ???  # the corpus's folder
labels: null  # where the label files are, if not with the audio
encoding: null  # of text files in a legacy code page, such as cp1251
speaker: null  # a regular expression whose first group finds the speaker in a file's path; by default its folder
