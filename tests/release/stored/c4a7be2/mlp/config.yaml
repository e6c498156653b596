# @package _global_
defaults:
- override /model: mlp
- override /corpus: textgrid
model:
  _target_: segnet.training.mlp.train_mlp
  method: mlp
  features:
    cutoff: 35.0
    contour: flux
    threshold: 0.0
    rise: 10
    stretch: 44
    depth: 60.0
    mel: true
  hidden: 50
  trainable: false
  epochs: 2
  epoch_steps: 20
  patience: 5
  batch_seconds: 4
  learning_rate: 0.02
  weight_decay: 0.01
  kind_weight: 0.4
  pool: 2
  augment:
    speed: 0.1
    colour: 0.5
    noise: 0.1
    snr:
    - 15
    - 40
    telephone: 0.08
    gain: 0.05
    no_speech: 0.02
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
out: mlp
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
