"""One session in a window of its own, for `regrasp play` and `regrasp demo`."""
