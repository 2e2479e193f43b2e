"""Offline EEG measures of recovery. Each is a plain function that gives a result or raises `Missing`."""
