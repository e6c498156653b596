# @package _global_
# For `segnet evaluate -m`, with any of the five classic syllable methods. All runs share the cached curves.
defaults:
  - optuna
  - override /method: wavelet_fuzzy

tier: syllables
report: false

hydra:
  sweeper:
    n_trials: 40
    params:
      method.depth: tag(log, interval(0.001, 0.1))
      method.peak_radius: interval(0.016, 0.08)
      method.descent: interval(0.0, 0.4)
      method.min_syllable: interval(0.02, 0.1)
      method.shift: interval(0.0, 0.02)
