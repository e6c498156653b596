"""Models that run without torch: `export` writes them as ONNX."""

from segnet.exporting.command import ExportResult, export

__all__ = ["ExportResult", "export"]
