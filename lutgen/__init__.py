"""Build colour orders as tables, and study gamuts. The names in ``__all__`` are the interface."""

from lutmorph import __version__

from .builder import build, exact, weight_image
from .errors import Notice, OptionError
from .exports import export, load
from .hues import hue_histogram, reference_hues, replace_hue
from .spectrum import read_spectrum
from .studies import Report, compare, study, sweep

__all__ = [
    "Notice",
    "OptionError",
    "Report",
    "__version__",
    "build",
    "compare",
    "exact",
    "export",
    "hue_histogram",
    "load",
    "read_spectrum",
    "reference_hues",
    "replace_hue",
    "study",
    "sweep",
    "weight_image",
]
