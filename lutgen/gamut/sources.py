"""What a profile or a file of patches says about its device, apart from the colours."""

from dataclasses import dataclass

from lutgen.gamut.patch_report import PatchCheck
from lutmorph.internal import Array

# A black that is darker than this fraction of the white is only rounding error.
_LEAST_BLACK = 1e-6
_LONGEST_NAME = 120


@dataclass(frozen=True, eq=False)
class Source:
    """Facts for reports. They are never stored in a recipe, and do not affect a table."""

    name: str  # the device's own name, or else the file's
    luminance: float | None = None  # of the white, in cd/m²
    contrast: float | None = None  # the white's Y over the black's
    # A reflective display's reference white: XYZ, where the device's own white has Y = 1.
    reference_white: Array | None = None
    # The white's measured power, at spectra.sampling.WAVELENGTHS.
    white_spectrum: Array | None = None
    check: PatchCheck | None = None  # for measured patches

    @property
    def has_gap(self) -> bool:
        """Whether a large part of the device's RGB cube was not measured."""
        return bool(self.check and self.check.has_gap)


def contrast_of(black: float) -> float | None:
    """Return the contrast ratio for a black that has this fraction of the white's luminance."""
    return 1 / float(black) if black > _LEAST_BLACK else None


def tidy_name(text: str) -> str:
    """Return a name from a file as one line of printable text."""
    printable = "".join(one if one.isprintable() else " " for one in text.partition("\0")[0])
    return " ".join(printable.split())[:_LONGEST_NAME]
