"""Builds the DATA folder of the benchmarks from the public originals. See docs/data.md."""
