# Speech and voicing from energy and zero crossings, tuned on training speech. Times are in seconds.
# In 16-bit audio whose peaks are 40 dB or more below full scale, weak sounds are lost and the edges are less exact.
_target_: segnet.methods.energy_zcr.EnergyZcr
sample_rate: 16000        # Hz; audio is resampled to this
frame: 0.01               # length of a frame
step: 0.01                # from one frame to the next
energy: square            # square, absolute or log
emphasis: 0.85            # pre-emphasis against hum: each sample loses this share
emphasis_lags: [1, 6]     #   of the one so many before; the clearest counts: 1 shows weak fricatives, 6 vowels in hiss
smoothing: 0.01           # mean filter on the level
noise_window: 1.8         # the noise floor is the lowest level within so long
noise_smoothing: 0.05     # mean filter before that minimum is taken
peak_window: 1.3          # the peak is the highest level within so long to either side
lookahead: 1.8            # how far ahead noise, peak and reach may look; 0 gives a live stream its least delay
lower_noise: 1.1          # lower threshold: so many times the noise amplitude,
lower_peak: 0.055         #   plus this share of the way up to the peak
upper_noise: 2.4          # upper threshold, which speech must pass somewhere: so many times the noise,
upper_peak: 0.06          #   plus this share of the way up to the peak
limit: 30                 # a threshold is at most so many times its noise term
reach: 0.3                # how far speech extends from the upper threshold while over the lower
unvoiced_crossings: null  # zero crossings a second, above which speech is unvoiced; null estimates it from quiet frames
crossings_range: [2000, 3000]  # that estimate is kept within these limits
voicing_smoothing: 0.03   # mean filter on the zero crossings
min_pause: 0.24           # shorter pauses are filled
min_speech: 0.12          # then shorter speech is dropped
padding: 0.011            # then this is added to each side
max_speech: null          # then longer speech is split at its best pause
endpoints: false          # also write the first start and the last end, as a point tier
