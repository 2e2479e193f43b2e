"""The benchmarks behind `regrasp bench`."""
