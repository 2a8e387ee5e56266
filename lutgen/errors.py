"""What lutgen raises and says."""

import importlib
import warnings
from typing import Any


class OptionError(ValueError):
    """An option is unknown, malformed, or at odds with another."""


class Notice(UserWarning):
    """The work goes on, but its result is not quite what one might assume."""


def notice(text: str) -> None:
    warnings.warn(text, Notice, stacklevel=2)


def extra_package(name: str) -> Any:
    """Import a package of the optional extra."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ValueError(
            f"this needs the package {name}; in lutgen's folder, run: pip install '.[dask]'"
        ) from error
