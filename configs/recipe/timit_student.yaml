# @package _global_
# The first stage of the tcn weights.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - override /model: tcn
  - override /corpus: mix

licence: CC BY-NC-SA 4.0
corpus:
  parts:
    timit: {layout: timit, folder: timit/train, share: 2.2, validation: 0.12}
    voxangeles: {layout: textgrid, folder: voxangeles/train, inventory: ipa, share: 3.5, validation: 0.12}
    arctic: {layout: textgrid, folder: arctic, share: 2, validation: 0, machine_labels: true}
    ljspeech: {layout: textgrid, folder: ljspeech, share: 0.5, validation: 0, machine_labels: true}
    festvox_ru: {layout: festival, folder: festvox_ru/train, share: 0.7, validation: 0, machine_labels: true}
    synthetic: {layout: textgrid, folder: synthetic, share: 2.4, validation: 0, machine_labels: true, taught: false}
    ami: {layout: rttm, folder: ami/train, share: 0.7, validation: 0}
model:
  steps: 10000
  teacher: teacher
  augment:
    noise: 0.5
    snr: [-5, 28]
    noise_folder: ${corpus.root}/noise/train
