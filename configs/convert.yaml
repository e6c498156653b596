# Write label files in another format. TIMIT's .phn, .wrd and .syl files become the tiers of one file, and the reverse.
#
#   segnet convert input=corpus out=grids
#   segnet convert input=out out=tables format=csv
#   segnet convert input=talk.TextGrid out=words.txt format=audacity tier=words
input: ???  # a label file, or a folder searched recursively
out: ???  # a folder; or a file with a label format's suffix, for one input
format: null  # textgrid, json, csv, audacity, rttm, ctm, htk, festival, timit or elan; by default as out's suffix, or textgrid
tier: null  # the name or number of the only tier to write
suffix: null  # read only the files that end so, such as .lab
sample_rate: null  # for times in samples; by default TIMIT labels are read at their audio's rate and written at 16000
encoding: null  # of files in a legacy code page, such as cp1251
overwrite: false  # also replace files that segnet did not write, or that were edited since
