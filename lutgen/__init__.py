"""Build lookup tables of colour orders, filter image files, and measure colour gamuts.

The names in ``__all__`` are the public interface. Submodules may change between releases.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lutgen.errors import Notice, OptionError
    from lutgen.gamut.spectra import read_spectrum
    from lutgen.inks.erasing import erase
    from lutgen.orders.common.hues import hue_histogram, reference_hues, replace_hue
    from lutgen.pipeline.morph import morph
    from lutgen.studies.comparison import compare
    from lutgen.studies.coverage_report import coverage
    from lutgen.studies.gamut_study import study
    from lutgen.studies.report import Report
    from lutgen.studies.sweeping import sweep
    from lutgen.tables.builder import build
    from lutgen.tables.cache import table
    from lutgen.tables.exact import exact
    from lutgen.tables.exports import export, load
    from lutgen.tables.weights import weight_image
    from lutmorph import __version__

__all__ = [
    "Notice",
    "OptionError",
    "Report",
    "__version__",
    "build",
    "compare",
    "coverage",
    "erase",
    "exact",
    "export",
    "hue_histogram",
    "load",
    "morph",
    "read_spectrum",
    "reference_hues",
    "replace_hue",
    "study",
    "sweep",
    "table",
    "weight_image",
]

# Each name is imported on first use, which keeps the command quick to start.
_MODULES = {
    "lutmorph": ("__version__",),
    "lutgen.errors": ("Notice", "OptionError"),
    "lutgen.gamut.spectra": ("read_spectrum",),
    "lutgen.inks.erasing": ("erase",),
    "lutgen.orders.common.hues": ("hue_histogram", "reference_hues", "replace_hue"),
    "lutgen.pipeline.morph": ("morph",),
    "lutgen.studies.comparison": ("compare",),
    "lutgen.studies.coverage_report": ("coverage",),
    "lutgen.studies.gamut_study": ("study",),
    "lutgen.studies.report": ("Report",),
    "lutgen.studies.sweeping": ("sweep",),
    "lutgen.tables.builder": ("build",),
    "lutgen.tables.cache": ("table",),
    "lutgen.tables.exact": ("exact",),
    "lutgen.tables.exports": ("export", "load"),
    "lutgen.tables.weights": ("weight_image",),
}


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
