"""ELAN annotation files. ELAN counts whole milliseconds and has no point tiers."""

from segnet.io.formats.elan.reading import parents, parse, read_tiers, recognises
from segnet.io.formats.elan.writing import extend, render

__all__ = ["extend", "parents", "parse", "read_tiers", "recognises", "render"]
