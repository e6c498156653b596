# Several corpora at once. Each of `parts` has a `layout` with that layout's keys, and a `folder` under `root`.
# A part may also have these keys:
#   share: its weight when batches are drawn; 1 by default
#   validation: the share of its speakers to hold out; 0 holds out none, which is the default for audio with no labels
#   licence: its terms; the weights get the strictest licence of all that they were made from
#   machine_labels: true if an aligner placed its boundaries
#   taught: false keeps the teacher from labelling it
root: ???
parts: ???
