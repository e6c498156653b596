# @package _global_
# Another name for open_teacher.
defaults:
  - open_teacher
