_target_: segnet.methods.tcn.TcnMethod
weights: open  # or tcn, for research only; a file; or the folder of a run
convention: null  # phonemic or acoustic; null follows the weights, and the bundled ones say phonemic
sensitivity: 0.5  # from 0 to 1; higher finds more speech and more boundaries
min_speech: 0.06  # seconds
min_pause: 0.2  # seconds; a shorter pause counts as speech, though it may still part two phones
max_speech: null  # seconds; longer speech is split at its best pause
