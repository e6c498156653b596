# @package _global_
# For `segnet evaluate -m`, with energy_zcr or subband_density.
defaults:
  - optuna
  - override /method: energy_zcr

tier: speech
report: false

hydra:
  sweeper:
    n_trials: 40
    params:
      method.lower_noise: interval(1.0, 3.0)
      method.upper_noise: tag(log, interval(1.5, 8.0))
      method.min_speech: interval(0.02, 0.25)
      method.min_pause: interval(0.05, 0.8)
      method.padding: interval(0.0, 0.1)
