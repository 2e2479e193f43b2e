"""Where EEG comes from: files, a live LSL stream, or the simulated participant."""
