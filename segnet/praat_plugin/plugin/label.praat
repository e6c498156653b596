# Finds the speech, syllables and phones of the selected Sound.
include common.praat
audio = selected ()
name$ = extractWord$ (selected$ (), " ")
start = Get start time
@makeWorkFolder
@saveAudio
@ask: "label", "", "", "", ""
Read from file: work$ + "/out/audio.TextGrid"
Rename: name$
if start <> 0
    Shift times by: start
endif
plusObject: audio
