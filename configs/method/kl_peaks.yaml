_target_: segnet.methods.kl_peaks.KLPeaks
cutoff: 25.0  # of the envelopes' low-pass, in hertz
span: 0.03  # seconds between the two spectra that are compared
depth: 45.0  # decibels below the speech at which the envelopes are floored
smoothing: 0.0  # seconds over which the distance is averaged
prominence: 0.1  # the least that a peak stands out, in nats
min_gap: 0.02  # seconds between two boundaries
pause: 6.0  # decibels above the background, under which a stretch is a pause
