_target_: segnet.methods.wav2vec2.Wav2Vec2Method
weights: wav2vec2
convention: null  # phonemic or acoustic; null follows the weights, and the bundled ones say phonemic
sensitivity: 0.5  # from 0 to 1; higher finds more speech and more boundaries
min_speech: 0.06  # seconds
min_pause: 0.2  # seconds; a shorter pause counts as speech, though it may still part two phones
encoder: null  # a Hugging Face name or a folder; null is the encoder that the weights were trained over
max_speech: null  # seconds; longer speech is split at its best pause
fast_encoder: true  # run Whisper's encoder in int8 on an x86 CPU; false keeps float32, as on other devices
