# @package _global_
# The bundled whisper weights: open, trained further on the same data with Whisper's encoder beside it.
defaults:
  - open
  - override /model: wav2vec2

weights: open
model:
  encoder: {name: openai/whisper-base, layers: [2, 4, 6]}
  steps: 1000
  learning_rate: 0.0015
  pool: 330
