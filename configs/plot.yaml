# Draw a recording's waveform and spectrogram, a method's curves, and the tiers, on one time axis.
#
#   segnet plot input=talk.wav out=talk.png
#   segnet plot input=talk.wav out=talk.pdf method=wavelet_fuzzy start=1 end=3.5
#   segnet plot input=talk.wav out=talk.png labels=out/talk.TextGrid reference=talk.TextGrid
defaults:
  - _self_
  - method: tcn  # whose curves and tiers are drawn; beside labels=, the curves of one that you name

input: ???  # an audio file; or anything that `segnet infer` takes, for a picture of each recording
out: ???  # a .png, .svg, .pdf or .jpg file, or a folder for PNG files
labels: null  # a label file or folder to draw in place of the method's tiers
transcripts: null  # a transcript, or a folder of them, to align and draw in place of the method's tiers
reference: null  # a label file or folder to draw below them, with dashed boundaries
start: 0.0  # seconds
end: null  # seconds; by default the end of the recording
curves: true  # false leaves out the method's curves
channel: null  # the one channel to draw, in place of their mix
overwrite: false  # also replace files that segnet did not write, or that were edited since

# For the transcripts, as in `segnet infer`.
transcript_tier: null
dictionary: null
language: null
spelling: null
inventory: auto

# Dots per inch. The picture is 12 inches wide.
dpi: 130
# The code page of text files that are not Unicode.
encoding: null
# For the method, as in `segnet infer`.
weights: null
convention: null
sensitivity: null
device: auto
