# Keep every correction that was made to some results in Praat or ELAN, and align the rest again around them.
#
#   segnet realign input=corpus labels=aligned out=second
#   segnet realign input=corpus labels=aligned                # in place; each earlier file is kept beside it
input: ???  # an audio file, a folder, a text file of paths, a Kaldi data folder or a lhotse manifest
labels: ???  # the corrected results: a folder or one file
out: null  # the folder for the new label files; by default they replace those in labels
overwrite: false  # also replace files in out that segnet did not write, or that were edited since

# These are as in `segnet infer`. By default they are those of the run that made the results.
weights: null
dictionary: null
language: null
spelling: null
stress: null
inventory: null
encoding: null
channel: null
speaker_channels: null
device: auto
