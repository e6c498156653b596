# Syllables by an adaptive threshold, tuned on training speech. Times are in seconds.
_target_: segnet.methods.adaptive_threshold.AdaptiveThreshold
sample_rate: 16000     # Hz; audio is resampled to this
frame: 0.016           # length of a frame
step: 0.008            # from one frame to the next
emphasis: 0            # pre-emphasis
median: 0.04           # median filter on the Teager energy
exponent: 0.1          # the contour is the energy to this power
peak_window: 0.7       # the contour is divided by its peak within so long to either side
average: 0.032         # length of the moving average
threshold_window: 0.9  # the sliding mean that the threshold follows
peak_radius: 0.048     # a nucleus tops the contour within so long to either side
depth: 0.007           # and stands this share of the sliding mean above the valley that follows it
both_sides: true       # or, if true, above its bases on both sides
descent: 0.02          # a boundary is where this share of the fall to the valley is left
min_syllable: 0.032    # of two boundaries nearer than this, the first goes
shift: 0.004           # boundaries and nuclei are moved so much earlier, for the lag of the filters
noise_window: 1.5      # pauses: the noise floor is the lowest level within so long
pause_emphasis: 0.9    # for that level, each sample loses this share
pause_lag: 6           #   of the one so many samples before
pause_noise: 1.3       # a pause is under so many times the noise amplitude,
pause_peak: 0.045      #   plus this share of the way up to the peak
speech_noise: 2        # and speech must pass so many times the noise somewhere
min_pause: 0.22        # shorter pauses are filled
min_speech: 0.04       # then shorter speech is dropped
nuclei: false          # also write each syllable's nucleus, as a point tier
trainable: false       # make the pre-emphasis, and any fuzzy width and wavelet threshold, parameters
