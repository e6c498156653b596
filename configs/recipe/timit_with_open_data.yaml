# @package _global_
# The second stage of the tcn weights, which adds the open data.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - override /model: tcn
  - override /corpus: mix

weights: first_tcn
licence: CC BY-NC-SA 4.0
corpus:
  parts:
    timit: {layout: timit, folder: timit/train, share: 2.2, validation: 0.12}
    voxangeles: {layout: textgrid, folder: voxangeles/train, inventory: ipa, share: 3.2, validation: 0.12}
    emodb:
      layout: textgrid
      folder: emodb/train
      tier: acoustic
      inventory: ${corpus.root}/emodb/inventory.txt
      share: 0.5
      validation: 0
    librispeech: {layout: transcribed, folder: librispeech/train, share: 2.2, validation: 0}
    speechocean: {layout: transcribed, folder: speechocean/train, share: 0.5, validation: 0}
    arctic: {layout: textgrid, folder: arctic, share: 0.6, validation: 0, machine_labels: true}
    ljspeech: {layout: textgrid, folder: ljspeech, share: 0.1, validation: 0, machine_labels: true}
    festvox_ru: {layout: festival, folder: festvox_ru/train, share: 0.2, validation: 0, machine_labels: true}
    common_voice: {layout: audio, folder: common_voice/train, share: 1.6}
    multicast: {layout: audio, folder: multicast/train, share: 0.5}
    ami: {layout: rttm, folder: ami/train, share: 1.2, validation: 0}
model:
  teacher: [second_teacher, first_tcn]
  trim_pauses: false  # these teachers learned where TIMIT and VoxAngeles end a phone before a pause
  steps: 5000
  learning_rate: 0.002
  augment:
    noise: 0.5
    snr: [-5, 28]
    drawn_out: 0.08
    slow: 0.08
    no_speech: 0.09
    noise_folder: ${corpus.root}/noise/train
