"""What lutgen raises and says."""

import warnings


class OptionError(ValueError):
    """An option is unknown, malformed, or at odds with another."""


class Notice(UserWarning):
    """The work goes on, but its result is not quite what one might assume."""


def notice(text: str) -> None:
    warnings.warn(text, Notice, stacklevel=2)
