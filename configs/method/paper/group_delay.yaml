# Syllables by group delay, with Sheikhi and Mahmoodian's constants. Times are in seconds.
# Those that the paper leaves open are listed in docs/methods/syllables.md.
_target_: segnet.methods.group_delay.GroupDelay
sample_rate: 22050   # Hz; audio is resampled to this
frame: 0.0116        # length of a frame
step: 0.0029         # from one frame to the next
emphasis: 0.95       # pre-emphasis
median: 0.032        # median filter on the Teager energy
exponent: 1          # the contour is the energy to this power
peak_window: 1.5     # the contour is divided by its peak within so long to either side
floor: 0.01          # added to the contour before it is inverted
resolution: 0.04     # ripples shorter than twice this are lost
delay_window: 1      # the stretch of contour that each group delay is taken from
peak_radius: 0.058   # a nucleus tops the contour within so long to either side
depth: 0.015         # and stands so far above the valley that follows it
both_sides: false    # or, if true, above its bases on both sides
descent: 0           # a boundary is where this share of the fall to the valley is left
min_syllable: 0.035  # of two boundaries nearer than this, the first goes
shift: 0             # boundaries and nuclei are moved so much earlier, for the lag of the filters
noise_window: 1.5    # pauses: the noise floor is the lowest level within so long
pause_emphasis: 0.9  # for that level, each sample loses this share
pause_lag: 8         #   of the one so many samples before
pause_noise: 1.3     # a pause is under so many times the noise amplitude,
pause_peak: 0.045    #   plus this share of the way up to the peak
speech_noise: 2      # and speech must pass so many times the noise somewhere
min_pause: 0.22      # shorter pauses are filled
min_speech: 0.04     # then shorter speech is dropped
nuclei: false        # also write each syllable's nucleus, as a point tier
trainable: false     # make the pre-emphasis, and any fuzzy width and wavelet threshold, parameters
