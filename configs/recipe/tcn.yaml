# @package _global_
# Another name for timit_student.
defaults:
  - timit_student
