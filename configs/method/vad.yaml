# Speech alone, from a small causal network. Times are in seconds.
_target_: segnet.methods.vad.VadMethod
weights: vad
sensitivity: 0.5  # from 0 to 1; higher finds more speech
reach: 1.0        # how far uncertain speech may extend from certain speech; less shortens a stream's greatest delay
min_pause: 0.4    # shorter pauses are filled
min_speech: 0.1   # then shorter speech is dropped
padding: 0.0      # then this is added to each side
max_speech: null  # then longer speech is split at its best pause
endpoints: false  # also write the first start and the last end, as a point tier
