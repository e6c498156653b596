# @package _global_
# The teacher of the tcn and wav2vec2 weights: a head over Whisper's encoder that also learns from TIMIT and VoxAngeles.
defaults:
  - override /model: wav2vec2
  - override /corpus: mix

weights: open
licence: CC BY-NC-SA 4.0
corpus:
  parts:
    timit: {layout: timit, folder: timit/train, share: 3, validation: 0.12}
    voxangeles: {layout: textgrid, folder: voxangeles/train, inventory: ipa, share: 3.5, validation: 0.12}
    emodb:
      layout: textgrid
      folder: emodb/train
      tier: acoustic
      inventory: ${corpus.root}/emodb/inventory.txt
      share: 1.2
      validation: 0
    librispeech: {layout: transcribed, folder: librispeech/train, share: 1.8, validation: 0}
    ami: {layout: rttm, folder: ami/train, share: 0.5, validation: 0}
model:
  encoder: {name: openai/whisper-base, layers: [2, 4, 6]}
  steps: 800
  learning_rate: 0.0015
  pool: 200
  augment:
    noise: 0.35
    no_speech: 0.05
    noise_folder: ${corpus.root}/noise/train
