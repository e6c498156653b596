# @package _global_
# A wav2vec2 head: tcn weights, taught further with the encoder beside them. First train recipe=teacher out=teacher.
# The bundled head starts from the result of recipe=tcn; see docs/models.md.
defaults:
  - teacher

weights: tcn
model:
  teacher: teacher
  steps: 1500
  learning_rate: 0.001
