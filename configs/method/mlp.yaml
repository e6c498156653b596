_target_: segnet.methods.mlp.MlpMethod
weights: mlp
sensitivity: 0.5  # from 0 to 1; higher finds more boundaries
kind_weight: 0.3  # how much a candidate's class counts, beside whether it is a boundary at all
haste: 2.0  # nats, for boundaries at two candidates in a row
refinement:
  reach: 0.1  # seconds that an edge may move
  move_cost: 100.0  # nats for each second that it does
  stay_cost: 5.0  # nats for staying where there is no candidate
  inside_weight: 0.3  # of the candidates inside a phone
  pause_cost: 6.0  # nats for opening a short pause
  floor: 7.0  # the most that one candidate can hold against a class, in nats
