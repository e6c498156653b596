_target_: segnet.training.tcn.train_tcn
network:  # when fine-tuning, that of the weights is used
  channels: 64  # at 5 ms
  wide_channels: 128  # at 20 and 100 ms
  dropout: 0.15  # at 20 and 100 ms
  features: []  # extra input channels: any of envelopes, entropy, kl, flux and flatness
aligner: null  # such as {channels: 192, dilations: [1, 2, 1]}: add layers for alignment to weights=, and train those alone
steps: null  # null makes 40 passes over the audio, within limits
batch_seconds: 32
learning_rate: null  # null is 0.004; fine-tuning takes 0.0005, or up to 0.0012 in a short run
weight_decay: 0.1
masking: 0.1  # the share of the input bands that may be hidden from a scene
teacher: null  # tcn or wav2vec2 weights, or a list of them, that label audio which has no times; see docs/distillation.md
trim_pauses: true  # move the edges of the teacher's pauses to where the level rises and falls
pool: null  # use only this many augmented batches, over and over, and cache their features; null makes each one anew
loaders: 0  # processes that make batches beside the one that trains
augment:  # how often each change is made, from 0 to 1
  speed: 0.15  # the largest change
  colour: 0.7
  reverberation: 0.15
  noise: 0.4
  snr: [-3, 30]  # decibels
  telephone: 0.15
  codec: 0.05
  gain: 0.1
  no_speech: 0.08
  noise_folder: null  # recordings of noise and music, to add to the synthetic ones
  drawn_out: 0.06  # a few vowels and nasals are lengthened, or one is used alone as a filler
  slow: 0.08  # all vowels and nasals are lengthened
  quiet: 0.1  # an utterance is quieter than the others in its scene
  tempo: 0.0  # an utterance is faster or slower, at the same pitch
  hall: 0.0  # a long and loud reverberation
  talker: 0.0  # a second, quieter talker
  interjections: 0.0  # breaths and other short noises in the pauses
