# @package _global_
# Another name for open_from_aligners.
defaults:
  - open_from_aligners
