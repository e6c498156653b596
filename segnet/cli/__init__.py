"""The `segnet` command. This is the only package that knows Hydra."""

from segnet.cli.entry import main

__all__ = ["main"]
