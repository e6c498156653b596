# Write a model as one ONNX file, which runs without torch. It needs the export extra.
#
#   segnet export weights=vad out=vad.onnx
#   segnet export weights=vad out=live.onnx streaming=true
#   segnet export weights=run/model.safetensors out=mine.onnx
weights: ???  # vad, open, tcn, or your own weights for vad or tcn
out: ???  # the file to write
streaming: false  # for vad: the model takes a piece of audio and a state, and also gives the next state
overwrite: false  # also replace a file that segnet did not write, or that was edited since
