# @package _global_
# The bundled tcn weights: open, trained further with TIMIT and VoxAngeles. First train recipe=teacher out=teacher.
# corpus.root is the folder that docs/data.md describes.
defaults:
  - override /model: tcn
  - override /corpus: mix

weights: open
licence: CC BY-NC-SA 4.0
corpus:
  parts:
    timit: {layout: timit, folder: timit/train, share: 1.7, validation: 0.12}
    voxangeles: {layout: textgrid, folder: voxangeles/train, inventory: ipa, share: 2.8, validation: 0.12}
    emodb:
      layout: textgrid
      folder: emodb/train
      tier: acoustic
      inventory: ${corpus.root}/emodb/inventory.txt
      share: 0.8
      validation: 0
    librispeech: {layout: transcribed, folder: librispeech/train, share: 2, validation: 0}
    speechocean: {layout: transcribed, folder: speechocean/train, share: 0.3, validation: 0}
    arctic: {layout: textgrid, folder: arctic, share: 0.7, validation: 0, machine_labels: true}
    common_voice: {layout: audio, folder: common_voice/train, share: 0.8}
    multicast: {layout: audio, folder: multicast/train, share: 0.2}
    ami: {layout: rttm, folder: ami/train, share: 0.7, validation: 0}
model:
  teacher: teacher
  steps: 3000
  learning_rate: 0.002
  augment:
    noise: 0.5
    snr: [-5, 28]
    noise_folder: ${corpus.root}/noise/train
