_target_: segnet.training.vad.train_vad
network:  # when fine-tuning, that of the weights is used
  bands: 64
  filters: 8  # over small patches of the spectrogram
  channels: 64
  dilations: [1, 2, 5, 13, 32, 1]  # one convolution for each
  memory: 100  # frames of 20 ms, over which the peak and the noise floor are taken
steps: null  # null makes 40 passes over the audio, within limits
batch_seconds: 72
learning_rate: null  # null is 0.008, or 0.001 when fine-tuning
weight_decay: 0.05
teacher: null  # weights, such as open, that find the speech in audio which has no times
clip_hours: 5.0  # the most speech to learn from; an hour takes 230 MB of memory
loaders: 0  # processes that make batches beside the one that trains
augment:  # how often each change is made, from 0 to 1
  speed: 0.2  # the largest change
  colour: 0.7
  reverberation: 0.25
  noise: 0.7
  snr: [-6, 25]  # decibels
  telephone: 0.1
  codec: 0.03
  gain: 0.1
  no_speech: 0.18
  noise_folder: null  # recordings of noise and music, to add to the synthetic ones
  drawn_out: 0.12  # a vowel is lengthened, or is used alone as a filler
  slow: 0.1  # all vowels and nasals are lengthened
  quiet: 0.15  # an utterance is quieter than the others in its scene
  interjections: 0.2  # breaths and other short noises in the pauses
