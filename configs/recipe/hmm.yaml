# @package _global_
# The bundled English HMMs. corpus.root is the folder of the development data that docs/models.md lists.
# Only the order of the phones is taken from the labels, never their times.
defaults:
  - override /model: hmm
  - override /corpus: mix

licence: CC BY-NC-SA 4.0
corpus:
  parts:
    timit: {layout: timit, folder: timit/train, validation: 0.12}
    arctic: {layout: textgrid, folder: arctic/bdl, validation: 0}
    ljspeech: {layout: textgrid, folder: ljspeech, validation: 0}
model:
  splits: 3
