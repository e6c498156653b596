# Marks the selection, if there is one, as checked, and selects the next place to check.
include common.praat
@readEditor
if selectionEnd > selectionStart
    @markChecked: selectionStart, selectionEnd
endif
@goToNextPlace
