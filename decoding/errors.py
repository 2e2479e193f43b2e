"""The one error that a user's file, stream or option can cause."""

__all__ = ["InputError"]


class InputError(Exception):
    """Input cannot be used. The message names the cause and the remedy, and is shown as it is."""
