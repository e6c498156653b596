# @package _global_
defaults:
- override /model: hmm
- override /corpus: textgrid
model:
  _target_: segnet.training.hmm.train_hmm
  convention: phonemic
  features:
    hop: 160
    width: 320
    bands: 26
    coefficients: 10
  flat_rounds: 2
  first_scale: 0.05
  scale: 0.3
  splits: 1
  least_frames: 30
  split_rounds: 1
  adaptive_rounds: 1
  prior: 100.0
corpus:
  _target_: segnet.corpora.textgrid
  root: corpus
  labels: null
  tier: null
  inventory: auto
  encoding: null
  speaker: null
trainer:
  devices: 1
  precision: 32-true
  max_epochs: null
out: hmm
overwrite: false
weights: null
trainable: null
inventory: null
dictionary: null
tier: null
encoding: null
licence: null
validation:
  root: null
  labels: null
  share: 0.2
seed: 0
device: cpu
workers: null
