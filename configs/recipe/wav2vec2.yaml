# @package _global_
# The bundled wav2vec2 head: first_tcn, taught further with the encoder beside it. First train teacher and first_tcn.
defaults:
  - teacher

weights: first_tcn
model:
  teacher: teacher
  steps: 1500
  learning_rate: 0.001
