"""Signal processing as batched, differentiable modules: `y, lengths = module(x, lengths)`, with time last.

A module takes waveforms (batch, samples) unless its `takes` says "contour" (batch, frames) or "bands" (batch, bands,
frames).
"""

from segnet.dsp.candidates import CandidateFeatures, CandidatePicker
from segnet.dsp.cepstra import Cepstra
from segnet.dsp.change import MelChange
from segnet.dsp.density import SpectralDensity
from segnet.dsp.envelopes import BandEnvelopes
from segnet.dsp.filters import MedianFilter, PreEmphasis
from segnet.dsp.frames import pad_batch
from segnet.dsp.fuzzy import FuzzySmoother
from segnet.dsp.group_delay import MinimumPhaseDelay
from segnet.dsp.level import LevelEnvelopes
from segnet.dsp.mel import LocalLogNorm, MelPower
from segnet.dsp.noise import NoiseFloor, RunningPeak, Thresholds
from segnet.dsp.short_time import BandPower, ShortTimeEnergy, TeagerEnergy, ZeroCrossingRate
from segnet.dsp.spectral import Flatness, KLDistance, RateOfRise, SpectralEntropy, SpectralFlux
from segnet.dsp.wavelet import WaveletShrinkage

__all__ = [
    "BandEnvelopes",
    "BandPower",
    "CandidateFeatures",
    "CandidatePicker",
    "Cepstra",
    "Flatness",
    "FuzzySmoother",
    "KLDistance",
    "LevelEnvelopes",
    "LocalLogNorm",
    "MedianFilter",
    "MelChange",
    "MelPower",
    "MinimumPhaseDelay",
    "NoiseFloor",
    "PreEmphasis",
    "RateOfRise",
    "RunningPeak",
    "ShortTimeEnergy",
    "SpectralDensity",
    "SpectralEntropy",
    "SpectralFlux",
    "TeagerEnergy",
    "Thresholds",
    "WaveletShrinkage",
    "ZeroCrossingRate",
    "pad_batch",
]
