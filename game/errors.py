"""The error for a user's mistake."""

from decoding.errors import InputError


class UserError(InputError):
    """What was asked cannot be done. The message names the cause and the remedy."""
