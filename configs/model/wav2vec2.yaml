defaults:
  - tcn

encoder:
  name: facebook/wav2vec2-base-960h  # a Hugging Face name or a folder
  layers: [2, 4, 8]
pool: 200  # the encoder is too slow to run at every step
