# Aligns the selection again. Corrections and checked stretches stay as they are.
include common.praat
@readEditor
@needSelection
@makeWorkFolder
windowStart = max (selectionStart - 15, gridStart)
windowEnd = min (selectionEnd + 15, gridEnd)
editor: grid
    Select: windowStart, windowEnd
    nocheck Extract selected sound (time from 0)
    Select: selectionStart, selectionEnd
endeditor
if numberOfSelected ("Sound") <> 1
    exitScript: "segnet: open the TextGrid together with its Sound.", newline$
endif
@saveAudio
Remove
@alignAgain
