# What the commands share. Names and labels are only ever passed as values: no shell and no script text sees them.

# Makes the folder work$, for the files that go to segnet and come back.
procedure makeWorkFolder
    plugin$ = defaultDirectory$
    createDirectory: plugin$ + "/work"
    work$ = plugin$ + "/work/" + fixed$ (randomInteger (1e11, 9e11), 0)
    createDirectory: work$
endproc

# Has segnet do something with the files in work$, and sets answer$. An error ends the script with a dialog.
procedure ask: .action$, .first$, .second$, .third$, .fourth$
    writeFile: work$ + "/request.txt", .first$, newline$, .second$, newline$, .third$, newline$, .fourth$, newline$
    .python$ = readFile$ (plugin$ + "/python.txt")
    runSubprocess: .python$, "-I", "-S", plugin$ + "/client.py", .action$, work$
    answer$ = readFile$ (work$ + "/answer.txt")
    if startsWith (answer$, "error: ")
        exitScript: "segnet: ", answer$ - newline$, newline$
    endif
endproc

# Saves the selected Sound or LongSound for segnet.
procedure saveAudio
    if numberOfSelected ("Sound") = 1
        Save as 32-bit WAV file: work$ + "/audio.wav"
    else
        Save as WAV file: work$ + "/audio.wav"
    endif
endproc

# Sets .number to that of the selected TextGrid's first tier of this name, or to 0.
procedure findTier: .name$
    .number = 0
    .count = Get number of tiers
    for .tier to .count
        .own$ = Get tier name: .count + 1 - .tier
        if .own$ = .name$
            .number = .count + 1 - .tier
        endif
    endfor
endproc

# Sets grid, gridFile$, and the selection from selectionStart to selectionEnd. It leaves the editor, with grid selected.
procedure readEditor
    .info$ = Editor info
    grid = extractNumber (.info$, "Editor name: ")
    selectionStart = Get start of selection
    selectionEnd = Get end of selection
    endeditor
    selectObject: grid
    .about$ = Info
    gridFile$ = extractLine$ (.about$, "Associated file: ")
    gridStart = Get start time
    gridEnd = Get end time
endproc

procedure needSelection
    if selectionEnd <= selectionStart
        exitScript: "segnet: select a stretch first.", newline$
    endif
endproc

# Sets .found to 1 if the time is in a labelled interval of the selected TextGrid's tier "checked".
procedure isChecked: .time
    @findTier: "checked"
    .found = 0
    if findTier.number
        .interval = Get interval at time: findTier.number, .time
        .label$ = Get label of interval: findTier.number, .interval
        .found = .label$ <> ""
    endif
endproc

procedure insertBoundary: .tier, .time
    .interval = Get interval at time: .tier, .time
    .start = Get start time of interval: .tier, .interval
    .end = Get end time of interval: .tier, .interval
    if .time > .start + 1e-9 and .time < .end - 1e-9
        .label$ = Get label of interval: .tier, .interval
        Insert boundary: .tier, .time
        Set interval text: .tier, .interval + 1, .label$
    endif
endproc

# Adds a stretch to the tier "checked" of the selected TextGrid.
procedure markChecked: .start, .end
    @findTier: "checked"
    .tier = findTier.number
    if not .tier
        .tier = Get number of tiers
        .tier += 1
        Insert interval tier: .tier, "checked"
    endif
    @insertBoundary: .tier, .start
    @insertBoundary: .tier, .end
    .first = Get interval at time: .tier, .start + 1e-6
    .last = Get interval at time: .tier, .end - 1e-6
    for .interval from .first to .last
        .label$ = Get label of interval: .tier, .interval
        if .label$ = ""
            Set interval text: .tier, .interval, "checked"
        endif
    endfor
endproc

# Sets .start and .end to those of the first place that begins after a time and is not checked. .end is 0 if none does.
procedure findPlace: .after
    selectObject: grid
    @findTier: "to check"
    .places = grid
    .tier = findTier.number
    if not .tier
        @makeWorkFolder
        @ask: "places", string$ (grid), gridFile$, "", ""
        .places = Read from file: work$ + "/result.TextGrid"
        .tier = 1
    endif
    .count = Get number of intervals: .tier
    .interval = Get interval at time: .tier, .after
    .end = 0
    while .interval >= 1 and .interval <= .count and .end = 0
        selectObject: .places
        .label$ = Get label of interval: .tier, .interval
        .start = Get start time of interval: .tier, .interval
        .stop = Get end time of interval: .tier, .interval
        if .label$ <> "" and .start >= .after - 1e-9
            selectObject: grid
            @isChecked: (.start + .stop) / 2
            .end = if isChecked.found then 0 else .stop fi
        endif
        .interval += 1
    endwhile
    if .places <> grid
        removeObject: .places
    endif
    selectObject: grid
endproc

procedure goToNextPlace
    @findPlace: selectionEnd
    if findPlace.end = 0
        exitScript: "segnet: no place is left to check after this point.", newline$
    endif
    editor: grid
        Zoom: max (findPlace.start - 1, gridStart), min (findPlace.end + 1, gridEnd)
        Select: findPlace.start, findPlace.end
    endeditor
endproc

# Aligns the selection again. The audio from windowStart to windowEnd is in work$ already.
procedure alignAgain
    selectObject: grid
    .part = Extract part: windowStart, windowEnd, "yes"
    Save as short text file: work$ + "/labels.TextGrid"
    removeObject: .part
    .times$ = string$ (windowStart) + " " + string$ (selectionStart) + " " + string$ (selectionEnd)
    @ask: "realign", string$ (grid), gridFile$, .times$, string$ (windowEnd < gridEnd)
    if startsWith (answer$, "no record")
        pauseScript: "segnet has no record of this TextGrid, so of your corrections so far it keeps only the checked ones."
        selectObject: grid
        Save as short text file: work$ + "/whole.TextGrid"
        @ask: "realign", string$ (grid), gridFile$, .times$, string$ (windowEnd < gridEnd)
    endif
    if startsWith (answer$, "changed")
        .result = Read from file: work$ + "/result.TextGrid"
        .count = Get number of tiers
        for .tier to .count
            @copyTier: .result, .tier, extractNumber (answer$, "from "), extractNumber (answer$, "until ")
        endfor
        removeObject: .result
    endif
    selectObject: grid
endproc

# Makes the tier of the same name in grid, between two times, like one of another TextGrid.
procedure copyTier: .source, .own, .start, .end
    selectObject: .source
    .name$ = Get tier name: .own
    .first = Get interval at time: .own, .start
    .last = Get interval at time: .own, .end
    for .interval from .first to .last
        .starts [.interval] = Get start time of interval: .own, .interval
        .ends [.interval] = Get end time of interval: .own, .interval
        .labels$ [.interval] = Get label of interval: .own, .interval
    endfor
    selectObject: grid
    @findTier: .name$
    .tier = findTier.number
    .place = Get interval at time: .tier, .start
    .last_place = Get interval at time: .tier, .end
    for .removed to .last_place - .place
        Remove right boundary: .tier, .place
    endfor
    for .interval from .first to .last
        if .interval > .first
            Insert boundary: .tier, .starts [.interval]
        endif
    endfor
    for .interval from .first to .last
        Set interval text: .tier, .place + .interval - .first, .labels$ [.interval]
    endfor
endproc
