"""The therapist's and the clinician's screens."""
