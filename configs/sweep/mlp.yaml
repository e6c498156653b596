# @package _global_
# For `segnet train -m`. Nothing here changes the features, so all runs share the cached ones.
defaults:
  - optuna
  - override /model: mlp

hydra:
  sweeper:
    n_trials: 12
    sampler:
      n_startup_trials: 6
    params:
      model.hidden: choice(25, 50, 100)
      model.learning_rate: tag(log, interval(0.002, 0.03))
      model.weight_decay: tag(log, interval(0.001, 0.1))
