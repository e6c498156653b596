"""The MLP of Lin and Wang, and its Viterbi decoders."""

from segnet.methods.mlp.method import MlpMethod

__all__ = ["MlpMethod"]
