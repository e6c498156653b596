# Lin and Wang as printed: candidates at KL peaks, and a search that weighs every candidate alike and moves for free.
_target_: segnet.methods.mlp.MlpMethod
weights: paper_mlp
sensitivity: 0.5
kind_weight: 1.0
haste: 0.0  # no insertion penalty
duration_weight: 0.0
averaging: 0.0
refinement:
  reach: 0.1
  spread: null
  stay_cost: 30.0
  inside_weight: 1.0
  pause_cost: 0.0
  confusion: 0.0
