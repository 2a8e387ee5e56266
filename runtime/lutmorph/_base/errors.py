"""What is raised on purpose."""


class Refusal(ValueError):
    """The input is at fault, and the message says how. Any other ValueError may be a fault."""
