# @package _global_
# A seeded Optuna search with no space of its own. Give one on the command line: 'method.depth=interval(0.01,0.1)'.
defaults:
  - override /hydra/sweeper: optuna

hydra:
  sweeper:
    direction: maximize
    n_trials: 20
    n_jobs: 1  # runs handed to the launcher at once
    sampler:
      seed: 0
      n_startup_trials: 8  # drawn at random, before the search learns from its results
