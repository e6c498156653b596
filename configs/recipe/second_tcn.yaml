# @package _global_
# Another name for timit_with_open_data.
defaults:
  - timit_with_open_data
