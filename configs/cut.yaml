# Write each interval of a tier as an audio file, or trim the silence off each recording.
# The clips keep their recording's rate and channels, and manifest.csv lists them.
#
#   segnet cut input=talk.wav out=clips                               # each stretch of speech
#   segnet cut input=corpus labels=out tier=syllables out=syllables
#   segnet cut input=book labels=aligned tier=sentences min_duration=2 max_duration=15 manifest=ljspeech out=clips
#   segnet cut input=corpus out=trimmed trim=true padding=0.1
defaults:
  - _self_
  - method: tcn  # what labels audio that has no label files; naming one sets those aside

input: ???  # an audio file, a folder, a text file of paths, a Kaldi data folder or a lhotse manifest
labels: null  # the audio's label files, if they are not among it
out: ???  # the folder for the clips
tier: speech  # speech, words, syllables, phones, sentences, or any tier's name or number
trim: false  # write one file for each recording, from the tier's first interval to its last
padding: 0.0  # seconds to keep on each side; for sentences 0 means 0.1, and never more than half of a pause
min_duration: 0.0  # seconds; leave out shorter intervals, and join shorter sentences
max_duration: null  # seconds; split longer sentences at pauses; 15 by default
manifest: null  # for sentences: ljspeech, huggingface, nemo or lhotse, or several as [nemo,lhotse]
hop_length: 256  # samples in a frame, for the phone durations of sentences
max_speech: null  # seconds; split longer stretches of speech at their best pauses
format: wav  # wav or flac
overwrite: false  # also replace files that segnet did not write, or that were edited since

# Where the speech is told from labels with no speech tier, a shorter pause counts as speech.
min_pause: 0.2
# The code page of text files that are not Unicode.
encoding: null
# For the method, as in `segnet infer`.
weights: null
convention: null
sensitivity: null
device: auto
workers: null  # how many cores write clips; all by default
