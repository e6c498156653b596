"""From scores to times: peaks, valleys, hysteresis and Viterbi."""

from segnet.decode.valleys import ValleyPicker

__all__ = ["ValleyPicker"]
