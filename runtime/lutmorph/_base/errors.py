"""The exception for bad input."""


class Refusal(ValueError):
    """The input is invalid, and the message says why. Any other ValueError may be a bug."""
