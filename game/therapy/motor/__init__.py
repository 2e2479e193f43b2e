"""The motor EEG therapies: imagine or attempt a movement on cue."""
