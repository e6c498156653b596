# Score labels against reference labels. It prints a table, and writes metrics.json and report.html.
#
#   segnet evaluate reference=corpus hypothesis=out out=scores
#   segnet evaluate reference=corpus hypothesis=[out,mfa_out] out=scores    # side by side
#   segnet evaluate reference=corpus method=wavelet_fuzzy out=scores        # run a method on the audio
#   segnet evaluate -m sweep=syllables reference=dev out=runs               # tune its thresholds
defaults:
  - _self_
  - method: null  # a method to run on the reference's audio; method.KEY= changes one of its settings
  - sweep: null  # with -m, a search over a classic method's thresholds: speech, syllables or phones

reference: ???  # a folder of label files, or one file
hypothesis: null  # a folder matched by relative path and stem, or several as [first,second]
audio: null  # the recordings, if they are not in the reference's folder
out: null  # the folder for metrics.json and report.html
overwrite: false  # also replace files that segnet did not write, or that were edited since

tier: null  # score only speech, words, syllables or phones; or the name of any tier or [tiers] of the reference
kind: null  # what the reference's tier holds, if that is in doubt: one of those four, or events
syllable_rule: null  # make the reference's syllables from its phones by maximal_onset or persian
join_closures: false  # join the reference's closures to their stops, to score phonemic labels against TIMIT's
inventory: auto  # the reference's phone set: auto, timit, arpabet, ipa, pinyin, russian or a file
skip: [sa1, sa2]  # stems to leave out; every TIMIT speaker reads these two
uem: null  # a UEM file, or a folder of them, that lists the parts of each recording to score

# Seconds by which a boundary may miss.
tolerance:
  speech: 0.05
  words: 0.02
  syllables: 0.05
  phones: 0.02
  events: 0.02
# Where the reference's speech is made from its other tiers, a shorter pause counts as speech.
min_pause: 0.2
# The measure that is the score, averaged over the tiers that have it. By default frame_f1 for speech, and else f1.
objective: null
# Whether to write report.html.
report: true
# The code page of label files that are not Unicode.
encoding: null
# For the method, as in `segnet infer`. Several weights, as [first,second], are scored side by side.
weights: null
convention: null
sensitivity: null
device: auto
