# @package _global_
# The bundled tcn weights are the mean of first_tcn and of this run, which trains it further on the open data too.
# First train recipe=tcn out=first_tcn, and afterwards run scripts/average_weights.py.
# corpus.root is the folder that docs/data.md describes.
defaults:
  - override /model: tcn
  - override /corpus: mix

weights: first_tcn
licence: CC BY-NC-SA 4.0
corpus:
  parts:
    timit: {layout: timit, folder: timit/train, share: 2.4, validation: 0.12}
    voxangeles: {layout: textgrid, folder: voxangeles/train, inventory: ipa, share: 3.4, validation: 0.12}
    emodb:
      layout: textgrid
      folder: emodb/train
      tier: acoustic
      inventory: ${corpus.root}/emodb/inventory.txt
      share: 0.6
      validation: 0
    librispeech: {layout: transcribed, folder: librispeech/train, share: 1.4, validation: 0}
    speechocean: {layout: transcribed, folder: speechocean/train, share: 0.2, validation: 0}
    arctic: {layout: textgrid, folder: arctic, share: 0.9, validation: 0, machine_labels: true}
    ljspeech: {layout: textgrid, folder: ljspeech, share: 0.2, validation: 0, machine_labels: true}
    festvox_ru: {layout: festival, folder: festvox_ru/train, share: 0.2, validation: 0, machine_labels: true}
    common_voice: {layout: audio, folder: common_voice/train, share: 0.6}
    multicast: {layout: audio, folder: multicast/train, share: 0.15}
    ami: {layout: rttm, folder: ami/train, share: 1.8, validation: 0}
model:
  teacher: first_tcn
  steps: 1500
  learning_rate: 0.0007
  augment:
    noise: 0.5
    snr: [-5, 28]
    drawn_out: 0.1
    slow: 0.12
    noise_folder: ${corpus.root}/noise/train
