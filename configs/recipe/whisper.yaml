# @package _global_
# The whisper weights without the aligner's layers: open_student, trained further with Whisper's encoder beside it.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - open_student
  - override /model: wav2vec2

weights: open
model:
  encoder: {name: openai/whisper-base, layers: [2, 4, 6]}
  steps: 1000
  learning_rate: 0.0015
  pool: 330
