# Write each file's speech rate, articulation rate, pauses and mean durations as a row of CSV.
#
#   segnet stats input=out out=stats.csv                 # from label files
#   segnet stats input=talk.wav                          # from audio, to the terminal
#   segnet stats input=corpus method=wavelet_fuzzy out=stats.csv
defaults:
  - _self_
  - method: tcn  # what labels audio that has no label files; naming one sets those aside

input: ???  # label files, or audio as for `segnet infer`
labels: null  # the audio's label files, if they are not among it
out: null  # a .csv file, or a folder for stats.csv; by default the table is printed
overwrite: false  # also replace a file that segnet did not write, or that was edited since
min_pause: 0.2  # seconds; a shorter gap is no pause
tier: null  # the name of the phone tier, where that is in doubt
inventory: auto  # the phone set: auto, timit, arpabet, ipa, pinyin, russian or a file

# The code page of text files that are not Unicode.
encoding: null
# For the method, as in `segnet infer`.
weights: null
convention: null
sensitivity: null
device: auto
