"""Folders of audio and labels as utterances to train on."""

from segnet.corpora.corpus import Corpus, Utterance, split_by_speaker
from segnet.corpora.layouts import DEMO_ROOT, audio, demo, festival, rttm, textgrid, timit
from segnet.corpora.transcripts import kaldi, lhotse, transcribed

__all__ = [
    "DEMO_ROOT",
    "Corpus",
    "Utterance",
    "audio",
    "demo",
    "festival",
    "kaldi",
    "lhotse",
    "rttm",
    "split_by_speaker",
    "textgrid",
    "timit",
    "transcribed",
]
