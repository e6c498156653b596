# @package _global_
# The bundled mlp weights. corpus.root is the folder of the development data that docs/models.md lists.
defaults:
  - override /model: mlp
  - override /corpus: mix

corpus:
  parts:  # VoxAngeles labels stops whole and the others split them, so its share is small
    timit: {layout: timit, folder: timit/train, share: 3, validation: 0.12, licence: CC BY-NC-SA 4.0}
    emodb:
      layout: textgrid
      folder: emodb/train
      tier: acoustic
      inventory: ${corpus.root}/emodb/inventory.txt
      speaker: '\d\d([ab]\d\d)'  # it has few sentences, so a sentence is held out and not a speaker
      share: 2
      validation: 0.12
      licence: CC0
    voxangeles: {layout: textgrid, folder: voxangeles/train, inventory: ipa, share: 1.5, validation: 0.06, licence: CC BY-NC 4.0}
model:
  epochs: 8
  epoch_steps: 1000
  pool: 400
