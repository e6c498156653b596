# @package _global_
# For `segnet train -m`, from scratch or with weights= to fine-tune.
defaults:
  - optuna
  - override /model: tcn

model:
  pool: 200  # all runs share these augmented batches, whose features are cached

hydra:
  sweeper:
    n_trials: 12
    sampler:
      n_startup_trials: 6
    params:
      model.learning_rate: tag(log, interval(0.0003, 0.008))
      model.weight_decay: tag(log, interval(0.01, 0.3))
      model.masking: interval(0.0, 0.25)
