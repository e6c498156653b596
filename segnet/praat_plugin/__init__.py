"""The Praat plug-in. Its scripts, in `plugin`, run `client`, which keeps `server` alive between commands."""

from segnet.praat_plugin.command import PraatResult, praat

__all__ = ["PraatResult", "praat"]
