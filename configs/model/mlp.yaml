_target_: segnet.training.mlp.train_mlp
method: mlp  # the preset that decodes during validation
features:
  cutoff: 35.0  # of the envelopes' low-pass, in hertz
  contour: flux  # candidates are its peaks: flux or kl
  threshold: 0.0  # the least height of such a peak
  rise: 10  # the radius of the rates of rise, in milliseconds
  stretch: 44  # milliseconds to either side that are averaged; null goes as far as the next candidate
  depth: 60.0  # decibels below the speech at which the envelopes are floored
  mel: true  # three of the 30 inputs measure the change in a mel spectrum
hidden: 50
trainable: false  # true lets the band edges learn; features are then computed anew at every step
epochs: 12
epoch_steps: 300
patience: 5  # epochs without a better validation F1 before training stops
batch_seconds: 16
learning_rate: 0.02
weight_decay: 0.01
kind_weight: 0.4  # the share of the loss for the nine classes; the rest is for boundary against no boundary
pool: 150  # how many augmented batches there are; their features are cached
augment:  # as in tcn.yaml
  speed: 0.1
  colour: 0.5
  noise: 0.1
  snr: [15, 40]
  telephone: 0.08
  gain: 0.05
  no_speech: 0.02
