# Praat gives no keys to a plug-in's commands, but it has two for "log scripts".
beginPause: "segnet: shortcuts"
    comment: "Alt-F12 will align the selection again."
    comment: "Ctrl-F12 (Command-F12 on a Mac) will mark it as checked, and go to the next place."
    comment: "This replaces your Log settings."
clicked = endPause: "Cancel", "Set", 2, 1
if clicked = 2
    Log settings: "Log file and Info window", "~/Desktop/Pitch Log", "Time " + "'" + "time:6' seconds, pitch " + "'" + "f0:2' hertz",
    ... "~/Desktop/Formant Log", "'" + "t1:4'" + "'" + "tab$'" + "'" + "t2:4'",
    ... defaultDirectory$ + "/realign.praat", defaultDirectory$ + "/check_and_next.praat"
endif
