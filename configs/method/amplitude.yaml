# Phones from filtered amplitudes and a transcript, tuned on Russian and English training speech. Times are in seconds.
_target_: segnet.methods.amplitude.Amplitude
sample_rate: 16000        # Hz; audio is resampled to this
frame: 0.016              # length of a frame
step: 0.005               # from one frame to the next
level_window: 1.5         # the peak and the noise floor are taken within so long to either side
silence: 28               # decibels under the peak
min_pause: 0.2            # a longer silence is a pause, and is taken out before the search
search: joint             # all boundaries at once
window: 0.25              # a threshold is a share of the RMS over so long
level_weight: 12          # gain for each second that a phone is as loud or as quiet as its rules say
edge_weight: 3            # gain for a boundary that lies on a step in amplitude
edge_width: 0.06          # the time over which that step is measured
length_spread: 0.4        # standard deviation of the logarithm of a phone's length
tolerance: 1              # the sum of faults in levels, lengths and pace above which the speech does not match
rules: amplitude          # the bundled table of rules and classes, or a YAML file like it

# Usual lengths, which are scaled to fill the speech, and the longest.
lengths:
  russian: {ae ay: 0.04, a e i y ur: 0.06}
  general: {hiss: 0.13, buzz: 0.1, vowel stop: 0.095, voiced_stop weak_fricative nasal approximant: 0.08, trill: 0.055}
longest:
  general: {trill: 0.25, vowel hiss stop buzz voiced_stop weak_fricative nasal approximant: 0.6}
