# @package _global_
# Another name for open_student.
defaults:
  - open_student
