"""The clinician's screens: progress, sessions, scales, exports and the care of the records."""
