"""Accuracy and speed benchmarks. Each module runs as `python -m benchmarks.NAME`."""
