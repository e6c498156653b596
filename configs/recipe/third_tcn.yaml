# @package _global_
# Another name for timit_all_speakers.
defaults:
  - timit_all_speakers
