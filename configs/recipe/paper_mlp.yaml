# @package _global_
# The bundled paper_mlp weights. corpus.root is the folder of the development data that docs/models.md lists.
defaults:
  - override /model: paper/mlp
  - override /corpus: mix

licence: CC BY-NC-SA 4.0
corpus:
  parts:
    timit: {layout: timit, folder: timit/train}
