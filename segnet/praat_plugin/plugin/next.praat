# Selects the next place to check.
include common.praat
@readEditor
@goToNextPlace
