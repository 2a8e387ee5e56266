"""Import colour-science only when it is needed, since that takes most of a second."""

from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from colour import MultiSpectralDistributions


def colour_science() -> ModuleType:
    import numpy as np

    # On import it changes NumPy's print options.
    with np.printoptions():
        import colour
    return colour


def standard_observer() -> "MultiSpectralDistributions":
    """Return the CIE 1931 colour matching functions."""
    found: MultiSpectralDistributions = colour_science().MSDS_CMFS["cie_2_1931"]
    return found
