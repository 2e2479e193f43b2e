"""The application: therapies, stimulation, scenes, screens, records and the command line."""
