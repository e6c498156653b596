# @package _global_
# Trains all of open_student further, with whisper as the teacher, on the data of open_aligner.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - open_aligner

corpus:
  parts:
    emodb: {share: 1.3}
    librispeech: {share: 3.2}
    multicast: {share: 0.6}
    ami: {share: 1.0}
model:
  aligner: null
  steps: 14000
  learning_rate: 0.002
  augment:
    speed: 0.2
    reverberation: 0.18
    hall: 0.02
    noise: 0.42
    snr: [-5, 30]
    telephone: 0.25
    no_speech: 0.07
    drawn_out: 0.08
    slow: 0.1
    tempo: 0.25
    talker: 0.0
    interjections: 0.15
