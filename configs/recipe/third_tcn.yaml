# @package _global_
# The last stage of the bundled tcn weights. It also learns from the speaker and the languages that the earlier stages
# held out, so it has no validation and keeps their thresholds. First train recipe=second_tcn out=second_tcn.
defaults:
  - second_tcn

weights: second_tcn
seed: 1
corpus:
  parts:
    timit: {share: 2.6, validation: 0}
    voxangeles: {share: 4.6, validation: 0}
model:
  steps: 4500
  learning_rate: 0.0012
