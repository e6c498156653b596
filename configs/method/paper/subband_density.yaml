# Yang and others' sub-band density as printed. Times are in seconds.
# In 16-bit audio whose peaks are 40 dB or more below full scale, weak sounds are lost and the edges are less exact.
_target_: segnet.methods.subband_density.SubbandDensity
sample_rate: 8000   # Hz; audio is resampled to this
frame: 0.016        # length of a frame
step: 0.008         # from one frame to the next
feature: density    # ratio: the largest amplitude over its own noise, of any band; or density: the share of the power
bands: [320, 1000, 2500, 3500]  # edges in Hz
median: 0.04        # median filter on the feature
smoothing: 0.04     # mean filter on the level
noise_window: 0.08  # the frames of noise at the start, and the pause after which the noise is updated
noise_smoothing: 0  # feature=ratio only
keep: 0.3           # feature=density: the share of the old noise spectrum that an update keeps
peak_window: 0      # the peak is the highest level within so long to either side
lookahead: 0        # how far ahead noise, peak and reach may look; 0 gives a live stream its least delay
lower_noise: 2      # the threshold: so many times the density of a flat spectrum,
lower_peak: 0       #   plus this share of the way up to the peak
upper_noise: 2      # the same, as the paper has one threshold
upper_peak: 0       #   plus this share of the way up to the peak
limit: 1            # a threshold is at most so many times its noise term
reach: 0            # how far speech extends from the upper threshold while over the lower
min_pause: 0        # shorter pauses are filled
min_speech: 0       # then shorter speech is dropped
padding: 0.016      # then this is added to each side: half the filters, as the paper moves its endpoints
max_speech: null    # then longer speech is split at its best pause
endpoints: false    # also write the first start and the last end, as a point tier
