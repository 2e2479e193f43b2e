"""The translations. `python -m assets.locale` brings them up to date with the source."""
