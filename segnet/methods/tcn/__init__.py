"""The default method, and the decoders of its heads."""

from segnet.methods.tcn.method import TcnMethod

__all__ = ["TcnMethod"]
