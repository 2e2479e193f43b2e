"""Protocols, trial state machines, difficulty and scoring: pure, driven by signal time."""
