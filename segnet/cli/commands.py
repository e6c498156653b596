"""The table of commands. Each calls `segnet.NAME` with the keys of `configs/NAME.yaml`.

One that also prints, or ends a sweep, has `run(config)` in `segnet/cli/NAME.py`.
"""

COMMANDS = {
    "infer": "find speech, syllables and phones; align transcripts; refine another aligner's boundaries",
    "realign": "keep the corrections of some results, and align the rest again around them",
    "train": "train or fine-tune a model on a corpus",
    "evaluate": "score labels against reference labels",
    "plot": "draw a recording with its curves and tiers",
    "validate": "check a corpus before a long run",
    "convert": "write label files in another format",
    "cut": "write each interval of a tier or each sentence as an audio file, or trim silence",
    "table": "write a CSV file with a row for each interval of a tier",
    "stats": "write speech rate, pauses and durations as CSV",
    "prune": "shorten a lexicon to the words that a recording could be",
    "export": "write a model as ONNX, to run without torch",
    "praat": "install the plug-in for Praat, or remove it",
    "methods": "list the methods, with what each finds and needs",
}

# Keys, by their last part, whose value is a path or a name. It is taken as typed, whatever Hydra would make of it.
TEXT_KEYS = {
    "alignments",
    "asr",
    "audio",
    "cache",
    "dictionary",
    "encoding",
    "folder",
    "label",
    "hypothesis",
    "input",
    "inventory",
    "labels",
    "language",
    "lexicon",
    "noise_folder",
    "out",
    "reference",
    "root",
    "rules",
    "speaker",
    "speaker_channels",
    "spelling",
    "teacher",
    "tier",
    "transcript_tier",
    "transcripts",
    "uem",
    "weights",
    "within",
    "within_labels",
}

# Text keys that also take several values, as [first,second].
LIST_KEYS = {
    "tier",
    "weights",
    "label",
    "model.tier",
    "model.within_labels",
    "method.within_labels",
    "within_labels",
    "transcript_tier",
    "model.teacher",
    "hypothesis",
}
