"""The ScienceMode protocols as bytes, for drivers and emulators alike."""
