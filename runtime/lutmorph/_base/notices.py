"""Warn that a result is not quite what one might assume."""

import inspect
import warnings


class Notice(UserWarning):
    """The work goes on, but its result is not quite what one might assume."""


def notice(text: str) -> None:
    """The warning points at the caller's own line, so Python shows it once for that line."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("lutmorph.", "lutgen.")):
        frame = frame.f_back
        level = level + 1
    warnings.warn(text, Notice, stacklevel=level)
