_target_: segnet.methods.spectral_flux.FluxPeaks
bands: 16
window: 0.02  # seconds
span: 0.02  # seconds between the two spectra that are compared
depth: 60.0  # decibels below the speech at which the magnitudes are floored
smoothing: 0.01  # seconds over which the change is averaged
prominence: 0.12  # the least that a peak stands out, in nepers
min_gap: 0.02  # seconds between two boundaries
pause: 6.0  # decibels above the background, under which a stretch is a pause
