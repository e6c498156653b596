# Praat runs this when it starts.
Add action command: "Sound", 1, "", 0, "", 0, "segnet: label", "", 0, "label.praat"
Add action command: "LongSound", 1, "", 0, "", 0, "segnet: label", "", 0, "label.praat"
Add action command: "Sound", 1, "TextGrid", 1, "", 0, "segnet: align...", "", 0, "align.praat"
Add action command: "LongSound", 1, "TextGrid", 1, "", 0, "segnet: align...", "", 0, "align.praat"
Add menu command: "TextGridEditor", "Edit", "segnet: next place to check", "", 0, "next.praat"
Add menu command: "TextGridEditor", "Edit", "segnet: align the selection again", "", 0, "realign.praat"
Add menu command: "TextGridEditor", "Edit", "segnet: mark the selection as checked", "", 0, "check.praat"
Add menu command: "TextGridEditor", "Edit", "segnet: set the shortcuts", "", 0, "shortcuts.praat"
