# @package _global_
# The teacher of timit_with_open_data: timit_student with Whisper's encoder beside it.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - override /model: wav2vec2
  - override /corpus: mix

weights: first_tcn
licence: CC BY-NC-SA 4.0
corpus:
  parts:
    timit: {layout: timit, folder: timit/train, share: 3.5, validation: 0.12}
    voxangeles: {layout: textgrid, folder: voxangeles/train, inventory: ipa, share: 3.5, validation: 0.12}
    emodb:
      layout: textgrid
      folder: emodb/train
      tier: acoustic
      inventory: ${corpus.root}/emodb/inventory.txt
      share: 1
      validation: 0
    arctic: {layout: textgrid, folder: arctic, share: 1, validation: 0, machine_labels: true}
    ljspeech: {layout: textgrid, folder: ljspeech, share: 0.3, validation: 0, machine_labels: true}
    ami: {layout: rttm, folder: ami/train, share: 0.8, validation: 0}
model:
  encoder: {name: openai/whisper-base, layers: [2, 4, 6]}
  steps: 1500
  learning_rate: 0.0015
  pool: 300
  augment:
    speed: 0.2
    noise: 0.35
    drawn_out: 0.12
    slow: 0.16
    no_speech: 0.06
    noise_folder: ${corpus.root}/noise/train
