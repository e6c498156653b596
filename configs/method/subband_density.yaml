# Speech from the power of sub-bands over their noise, tuned on training speech. Times are in seconds.
# In 16-bit audio whose peaks are 40 dB or more below full scale, weak sounds are lost and the edges are less exact.
_target_: segnet.methods.subband_density.SubbandDensity
sample_rate: 16000     # Hz; audio is resampled to this
frame: 0.016           # length of a frame
step: 0.01             # from one frame to the next
feature: ratio         # ratio: the largest amplitude over its own noise, of any band; or density: the share of the power
bands: [100, 500, 1000, 2500, 3500, 7000]  # edges in Hz
median: 0.07           # median filter on the feature
smoothing: 0.05        # mean filter on the level
noise_window: 1.4      # the noise floor is the lowest level within so long
noise_smoothing: 0.05  # mean filter before that minimum is taken
keep: 0.3              # feature=density: the share of the old noise spectrum that an update keeps
peak_window: 1.2       # the peak is the highest level within so long to either side
lookahead: 1.4         # how far ahead noise, peak and reach may look; 0 gives a live stream its least delay
lower_noise: 3.3       # lower threshold: so many times the noise amplitude,
lower_peak: 0.025      #   plus this share of the way up to the peak
upper_noise: 4.8       # upper threshold, which speech must pass somewhere: so many times the noise,
upper_peak: 0.025      #   plus this share of the way up to the peak
limit: 30              # a threshold is at most so many times its noise term
reach: 0.25            # how far speech extends from the upper threshold while over the lower
min_pause: 0.35        # shorter pauses are filled
min_speech: 0.07       # then shorter speech is dropped
padding: 0.005         # then this is added to each side
max_speech: null       # then longer speech is split at its best pause
endpoints: false       # also write the first start and the last end, as a point tier
