# @package _global_
# The bundled wav2vec2 head: the bundled tcn, taught further with the encoder beside it. Train recipe=teacher first.
defaults:
  - teacher

weights: tcn
model:
  teacher: teacher
  steps: 1500
  learning_rate: 0.001
