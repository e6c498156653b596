# @package _global_
# The teacher of the open weights: a head over Whisper's encoder, which learns phone boundaries from Emo-DB alone.
# scripts/rebuild_weights.py runs the stages in order.
defaults:
  - override /model: wav2vec2
  - override /corpus: mix

weights: seed
licence: CC BY 4.0
corpus:
  parts:
    # Emo-DB has few sentences, so validation holds out a sentence and not a speaker.
    emodb:
      layout: textgrid
      folder: emodb/train
      tier: acoustic
      inventory: ${corpus.root}/emodb/inventory.txt
      speaker: '\d\d([ab]\d\d)'
      share: 6
      validation: 0.12
    arctic: {layout: textgrid, folder: arctic, share: 1.6, validation: 0, machine_labels: true, taught: false}
    ljspeech: {layout: textgrid, folder: ljspeech, share: 0.4, validation: 0, machine_labels: true, taught: false}
    festvox_ru: {layout: festival, folder: festvox_ru/train, share: 0.8, validation: 0, machine_labels: true, taught: false}
    ami: {layout: rttm, folder: ami/train, share: 0.6, validation: 0}
model:
  encoder: {name: openai/whisper-base, layers: [2, 4, 6]}
  steps: 1500
  learning_rate: 0.002
  pool: 300
  augment:
    speed: 0.2
    noise: 0.35
    drawn_out: 0.12
    slow: 0.2
    no_speech: 0.05
    noise_folder: ${corpus.root}/noise/train
