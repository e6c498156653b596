# Praat gives no keys to a plug-in's commands, but it has two for "log scripts".
beginPause: "segnet: shortcuts"
    comment: "Alt-F12 will align the selection again."
    comment: "Ctrl-F12 (Command-F12 on a Mac) will mark it as checked, and go on."
    comment: "This replaces your Log settings."
clicked = endPause: "Cancel", "Set", 2, 1
if clicked = 2
    q$ = "'"
    both$ = "Log file and Info window"
    Log settings: both$, "~/Desktop/Pitch Log", q$ + "time:6" + q$ + " " + q$ + "f0:2" + q$,
    ... both$, "~/Desktop/Formant Log", q$ + "f1:0" + q$ + " " + q$ + "f2:0" + q$ + " " + q$ + "f3:0" + q$,
    ... defaultDirectory$ + "/realign.praat", defaultDirectory$ + "/check_and_next.praat"
endif
