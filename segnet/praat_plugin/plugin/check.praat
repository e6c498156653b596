# Marks the selection as checked.
include common.praat
@readEditor
@needSelection
@markChecked: selectionStart, selectionEnd
