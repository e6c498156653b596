# Shelepov and Nitsenko (2003). Times are in seconds: the paper's counts of samples, at 22.05 kHz.
_target_: segnet.methods.amplitude.Amplitude
sample_rate: 22050        # Hz; audio is resampled to this
frame: 0.01161            # a block of 256 samples
step: 0.01161             # blocks do not overlap
level_window: 1.5         # the peak and the noise floor are taken within so long to either side
silence: 28               # decibels under the peak
min_pause: 0.2            # a longer silence is a pause, and is taken out before the search
search: first             # each boundary is the first crossing, from left to right
window: 0.2206            # 19 blocks, which are taken to hold two phones
longest_last: 0.3         # a longer last phone means that the speech does not match; the paper gives no figure
rules: amplitude          # the bundled table of rules and classes, or a YAML file like it

# Phones that no rule parts share their stretch in proportion to these lengths: equally.
lengths:
  general: {vowel hiss stop buzz voiced_stop weak_fricative nasal approximant trill: 0.1}
longest:
  russian: {rr: 0.0349}   # soft р lasts at most 3 blocks
