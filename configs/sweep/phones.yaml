# @package _global_
# For `segnet evaluate -m`, with spectral_flux or kl_peaks. All runs share the cached curves.
defaults:
  - optuna
  - override /method: spectral_flux

tier: phones
report: false

hydra:
  sweeper:
    n_trials: 30
    params:
      method.prominence: tag(log, interval(0.01, 0.5))
      method.min_gap: interval(0.005, 0.04)
      method.pause: interval(2.0, 15.0)
