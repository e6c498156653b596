# @package _global_
# Another name for timit_teacher.
defaults:
  - timit_teacher
