# Several corpora at once. Each of `parts` has a `layout` with that layout's keys, and a `folder` under `root`. It may
# also have a `share` of the batches, a `validation` share of its speakers, `machine_labels: true` and `taught: false`.
root: ???
parts: ???
