# @package _global_
# The wav2vec2 weights: timit_student, taught further with the encoder beside it.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - timit_teacher

weights: tcn
model:
  teacher: teacher
  steps: 1500
  learning_rate: 0.001
