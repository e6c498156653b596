"""The ways to find boundaries, each behind the one interface that a user's own method also has."""

from segnet.methods.base import Curves, Method

__all__ = ["Curves", "Method"]
