# @package _global_
# The first stage of the vad weights.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - override /model: vad
  - override /corpus: mix

licence: CC BY 4.0
corpus:
  parts:
    common_voice: {layout: audio, folder: common_voice/train, share: 4}
    librispeech: {layout: audio, folder: librispeech/train, share: 2}
    speechocean: {layout: audio, folder: speechocean/train, share: 1}
    multicast: {layout: audio, folder: multicast/train, share: 1}
    emodb: {layout: textgrid, folder: emodb/train, tier: phones, speaker: '(\d\d)[ab]\d\d', share: 0.8, validation: 0.12}
    ami: {layout: rttm, folder: ami/train, share: 1, validation: 0}
model:
  teacher: open
  steps: 7000
  augment:
    noise_folder: ${corpus.root}/noise/train
