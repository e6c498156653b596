# Aligns the text of the selected TextGrid with the selected Sound. The result is a copy with more tiers.
form segnet: align
    comment Leave a field empty to let segnet choose.
    sentence Tiers_with_the_text
    word Language
    sentence Dictionary_file
    sentence Weights
endform
include common.praat
grid = selected ("TextGrid")
name$ = selected$ ("TextGrid")
minusObject: grid
audio = selected ()
start = Get start time
@makeWorkFolder
@saveAudio
selectObject: grid
copy = Copy: name$
if start <> 0
    Shift times by: -start
endif
Save as text file: work$ + "/labels.TextGrid"
removeObject: copy
selectObject: audio, grid
@ask: "align", tiers_with_the_text$, language$, dictionary_file$, weights$
Read from file: work$ + "/out/audio.TextGrid"
Rename: name$ + "_aligned"
if start <> 0
    Shift times by: start
endif
plusObject: audio
if answer$ <> ""
    writeInfo: answer$
endif
