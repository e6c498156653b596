# @package _global_
# A head over wav2vec 2.0 that learns from TIMIT and VoxAngeles. It teaches timit_student and wav2vec2.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - override /model: wav2vec2
  - override /corpus: mix

licence: CC BY-NC-SA 4.0
corpus:
  parts:
    timit: {layout: timit, folder: timit/train, share: 4, validation: 0.12}
    voxangeles: {layout: textgrid, folder: voxangeles/train, inventory: ipa, share: 4, validation: 0.12}
    arctic: {layout: textgrid, folder: arctic, share: 0.8, validation: 0, machine_labels: true}
    ljspeech: {layout: textgrid, folder: ljspeech, share: 0.2, validation: 0, machine_labels: true}
    ami: {layout: rttm, folder: ami/train, share: 0.5, validation: 0}
model:
  steps: 2500
  pool: 220
  augment:
    noise: 0.3
    noise_folder: ${corpus.root}/noise/train
