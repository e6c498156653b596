"""The amplitude method of Shelepov and Nitsenko, and its decoders."""

from segnet.methods.amplitude.method import Amplitude

__all__ = ["Amplitude"]
