"""Folders of audio and labels as utterances to train on."""

from segnet.corpora.conversion import ConvertResult, convert
from segnet.corpora.corpus import Corpus, Utterance, split_by_speaker
from segnet.corpora.cutting import Clip, CutResult, cut
from segnet.corpora.layouts import DEMO_ROOT, audio, demo, festival, rttm, textgrid, timit
from segnet.corpora.tabulating import Row, TableResult, table
from segnet.corpora.transcripts import kaldi, lhotse, transcribed
from segnet.corpora.validation import ValidateResult, validate

__all__ = [
    "DEMO_ROOT",
    "Clip",
    "ConvertResult",
    "Corpus",
    "CutResult",
    "Row",
    "TableResult",
    "Utterance",
    "ValidateResult",
    "audio",
    "convert",
    "cut",
    "demo",
    "festival",
    "kaldi",
    "lhotse",
    "rttm",
    "split_by_speaker",
    "table",
    "textgrid",
    "timit",
    "transcribed",
    "validate",
]
