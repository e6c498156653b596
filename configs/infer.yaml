# Find speech, syllables and phones in recordings, and write a label file for each.
# A run that is started again does only what is missing or has changed.
#
#   segnet infer input=talk.wav out=out
#   segnet infer input=corpus out=out method=wavelet_fuzzy
#   segnet infer input=corpus out=out transcripts=corpus      # align
#   segnet infer input=talk.wav out=out transcripts=talk.srt
#   segnet infer input=corpus out=out alignments=mfa_out      # refine
#   segnet infer input=corpus out=out weights=run/model.safetensors
defaults:
  - _self_
  - method: tcn  # one of `segnet methods`, or your own config file; method.KEY= changes one of its settings

input: ???  # an audio file, a folder, a text file of paths, a Kaldi data folder or a lhotse manifest
out: ???  # the folder for the label files
format: textgrid  # textgrid, json, csv, audacity, rttm, ctm, htk, festival, timit, elan, srt or vtt
overwrite: false  # also replace files that segnet did not write, or that were edited since

weights: null  # a bundled name or a file; without method=, it also chooses the method
convention: null  # phonemic keeps a stop whole, and acoustic splits closure from release
sensitivity: null  # higher finds more boundaries, and lower makes fewer mistakes
max_speech: null  # split speech that lasts longer than this many seconds, at its pauses

transcripts: null  # text, subtitles, TextGrid or ELAN files to align: a file, a folder, or one list for the corpus
transcript_tier: null  # the tier or [tiers] of a TextGrid or ELAN file that hold the text
transcript_format: null  # the transcripts' form, so that nothing is guessed; text takes every word as speech
asr: null  # a Whisper model on Hugging Face or in a folder, to recognise the words that are then aligned
dictionary: null  # a pronouncing dictionary in CMUdict's or MFA's format; English needs none
language: null  # the language in which to guess the pronunciation of unknown words
spelling: null  # for a language with no dictionary or rules: letters, or a file that maps graphemes to IPA
stress: false  # keep the stress digits of English vowels, as in AH0
speaker: null  # adapt to a speaker over several files: folder, or a pattern that finds the speaker in a file's path
mark_doubts: false  # add a tier with the places to check
line_length: 42  # the most characters in a line of subtitles
dependent_tiers: false  # in an ELAN file, make our tiers children of the transcript's
graphemes: false  # add a tier of the phones in the text's own spelling; it needs spelling= or language=
alignments: null  # a folder of timed phone labels to refine, matched likewise
labels: null  # your label files, which come back with the new tiers; weights may search within one of their tiers
tier: null  # the only tier to write, or several in order, as [words,phones]; with alignments=, that of their phones
inventory: auto  # phone set: timit, arpabet, ipa, xsampa, pinyin, romaji, russian or a file
encoding: null  # of text files in a legacy code page, such as cp1251

channel: null  # the one channel to use, in place of their mix; each labels them all; mix never looks for speakers
speaker_channels: null  # the channel of each speaker, as in Anna:0,Ben:1; found from the audio by default
device: auto  # auto, cpu, cuda, cuda:N or mps; cuda shares the files among all GPUs
workers: null  # how many cores to use; all by default

# Do only part `shard`, counted from 0, of `shards` parts of the input.
shard: 0
shards: 1
# float32; or float16 or bfloat16, which are faster on a GPU.
precision: float32
# The most audio in a batch, padding included. By default it suits the device.
batch_seconds: null
