# @package _global_
# The bundled wav2vec2 head: tcn, trained further with the encoder beside it. First train recipe=teacher out=teacher.
defaults:
  - tcn
  - override /model: wav2vec2

weights: tcn
model:
  encoder: {name: facebook/wav2vec2-base-960h, layers: [2, 4, 8, 12]}  # its CTC output is computed from layer 12
  steps: 480
  learning_rate: 0.001
  pool: 80
  augment:
    noise: 0.35
    no_speech: 0.04
    drawn_out: 0.12
