_target_: segnet.methods.hmm.Hmm
weights: hmm # a bundled name, or a file from `segnet train model=hmm`
adaptation: mllr # to each recording: none, cmllr, or mllr (after cmllr)
prior: 300.0 # frames' worth of pull towards no adaptation
pause_cost: 5.0 # nats, for a pause between two words
split_cost: 25.0 # nats, for a pause between two phones where the words are not known
filler_cost: 150.0 # nats, for a stretch of speech or music that is not in the transcript
filler_misfit: 3.5 # nats for each frame of such a stretch
tolerance: 2.8 # nats a frame under the best state's score, at which a long file's confidence is a half
