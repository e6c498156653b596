# @package _global_
# A first network for the open weights, from aligners' labels and synthetic speech.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - override /model: tcn
  - override /corpus: mix

licence: CC BY 4.0
corpus:
  parts:  # there is no teacher, so the aligners' boundaries are learned as they are
    synthetic: {layout: textgrid, folder: synthetic, share: 3, validation: 0}
    arctic: {layout: textgrid, folder: arctic, share: 3, validation: 0}
    ljspeech: {layout: textgrid, folder: ljspeech, share: 1, validation: 0.2}
    festvox_ru: {layout: festival, folder: festvox_ru/train, share: 1.5, validation: 0.1}
    ami: {layout: rttm, folder: ami/train, share: 0.7, validation: 0}
model:
  steps: 4000
  augment:
    speed: 0.2
    noise: 0.5
    snr: [-5, 28]
    noise_folder: ${corpus.root}/noise/train
