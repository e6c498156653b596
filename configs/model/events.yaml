# Learns the tiers that tier= names. A key that is null is chosen from the labels. Times are in seconds.
_target_: segnet.training.events.train_events
tier: null
within: null
within_labels: null
sample_rate: null
bandwidth: null  # the highest frequency that is heard, in hertz
frame_shift: null
receptive_field: null  # to each side
shortest: null  # a shorter event is dropped; for points, the least distance between two
threshold: null  # the probability above which there is an event
tolerance: null  # the error within which an edge counts as right, for the score and the confidences
inputs: null  # a list of mel, envelopes, teager, kl, hidden (the default network's hidden layer) and encoder
encoder: {name: openai/whisper-base, layers: [3]}  # for inputs=[encoder]
channels: 32
steps: 900
learning_rate: 0.006
dropout: 0.15
speed: 0.06  # the largest change of speed in the copies that are trained on; 0 keeps pitch and durations exact
