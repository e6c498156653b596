# @package _global_
# The last stage of the tcn weights. It also learns from the speaker and the languages that the earlier stages
# held out, so it has no validation and keeps their thresholds.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - timit_with_open_data

weights: second_tcn
seed: 1
corpus:
  parts:
    timit: {share: 2.6, validation: 0}
    voxangeles: {share: 4.6, validation: 0}
model:
  steps: 4500
  learning_rate: 0.0012
