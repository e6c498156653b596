# @package _global_
# Another name for timit_whisper_teacher.
defaults:
  - timit_whisper_teacher
