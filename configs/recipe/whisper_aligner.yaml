# @package _global_
# Adds the aligner's layers to the whisper weights, and trains them alone, on the data of open_aligner.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - open_aligner
  - override /model: wav2vec2

weights: whisper
model:
  encoder: {name: openai/whisper-base, layers: [2, 4, 6]}
  aligner: {channels: 160, dilations: [1, 2, 1], dropout: 0.15, strength: 0.75}
  steps: 2400
  pool: 800
