# @package _global_
defaults:
- override /model: wav2vec2
- override /corpus: textgrid
model:
  _target_: segnet.training.tcn.train_tcn
  network:
    channels: 8
    wide_channels: 8
    dropout: 0.15
    features: []
  steps: 4
  batch_seconds: 4
  learning_rate: null
  weight_decay: 0.1
  masking: 0.1
  teacher: null
  trim_pauses: true
  pool: 200
  loaders: 0
  augment:
    speed: 0.15
    colour: 0.7
    reverberation: 0.15
    noise: 0.4
    snr:
    - -3
    - 30
    telephone: 0.15
    codec: 0.05
    gain: 0.1
    no_speech: 0.08
    noise_folder: null
    drawn_out: 0.06
    slow: 0.08
    quiet: 0.1
  encoder:
    name: encoder
    layers:
    - 1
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
out: wav2vec2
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
