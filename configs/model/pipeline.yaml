# Label a corpus from its transcripts: HMM alignment, adjustment by rule, then MLP training and re-labelling in turn.
defaults:
  - hmm@hmm # model.hmm.KEY= changes one of the HMMs' settings
  - mlp@mlp # and model.mlp.KEY= one of the MLP's
  - _self_

_target_: segnet.training.pipeline.train_pipeline
rounds: 4 # the most times that the MLP is trained
settled: 0.9 # stop once this share of the edges moves by 5 ms or less in a round
mlp:
  epochs: 5
  pool: 60
