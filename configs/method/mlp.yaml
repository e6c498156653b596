_target_: segnet.methods.mlp.MlpMethod
weights: mlp
sensitivity: 0.5  # from 0 to 1; higher finds more boundaries
kind_weight: 0.6  # how much a candidate's class counts, beside whether it is a boundary at all
haste: 1.5  # the insertion penalty, in nats, for a boundary at the candidate that follows another boundary
duration_weight: 1.0  # of the duration model that was learned with the weights; 0 leaves it out
averaging: 0.03  # seconds; a boundary lies at the weighted mean time of the candidates so near to it
refinement:
  reach: 0.1  # seconds that an edge may move
  spread: 0.012  # seconds that it is expected to; null lets it move for free
  stay_cost: 8.0  # nats for staying where there is no candidate
  inside_weight: 0.3  # of the candidates inside a phone
  pause_cost: 6.0  # nats for opening a short pause
  confusion: 0.08  # the share of a candidate's boundary probability that is lent to every class
