# The features of Lin and Wang as printed.
defaults:
  - /model/mlp@_here_

method: paper/mlp
features:
  cutoff: 25.0
  contour: kl
  threshold: 1.0e-5
  stretch: null
  mel: false
kind_weight: 1.0
