"""From scores to times: peaks, valleys, hysteresis and Viterbi."""

from segnet.decode.hysteresis import find_runs, hysteresis, speech_tier
from segnet.decode.peaks import find_peaks, refine_peaks
from segnet.decode.splitting import dips, gaps, split_speech
from segnet.decode.valleys import ValleyPicker
from segnet.decode.viterbi import best_path, viterbi

__all__ = [
    "ValleyPicker",
    "best_path",
    "dips",
    "find_peaks",
    "find_runs",
    "gaps",
    "hysteresis",
    "refine_peaks",
    "speech_tier",
    "split_speech",
    "viterbi",
]
