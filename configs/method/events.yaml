# The tiers that `segnet train model=events` has learned.
_target_: segnet.methods.events.EventsMethod
weights: null  # the folder of that run
sensitivity: 0.5  # from 0 to 1; higher finds more events
within: null  # a tier of labels= to search within, in place of the one that the weights remember
within_labels: null  # only the intervals of that tier with these labels, as [P,T,K]
