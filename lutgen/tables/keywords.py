"""The keywords of `build`, `table` and `exact`, for editors and type checkers.

Each declared option has an entry here, and a test fails if the two lists differ. An option takes
the text of its flag as well as the natural Python value, and None stands for its default.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypedDict

from numpy.typing import ArrayLike

from lutgen.orders import KeyFunction
from lutmorph.internal import PathLike


class PillowImage(Protocol):
    @property
    def __array_interface__(self) -> dict[str, Any]: ...


Number = float | str
Numbers = ArrayLike  # a sequence, an array, or text such as "0.3,0.6,0.1"
Colour = ArrayLike  # "orange", "#ff8800" or (255, 136, 0)
Image = PathLike | ArrayLike | PillowImage
Images = Image | Sequence[object]
White = PathLike | Numbers
Charge = str | Sequence[object]  # "#ff8800:-50" or (colour, amount)


class GamutKeywords(TypedDict, total=False):
    primaries: Numbers | None
    white: White | None
    transfer: Numbers | None
    icc: PathLike | None
    measured: PathLike | None
    adapt: str | None
    native_white: White | None
    # Stored recipes hold these in the place of the files that they were read from.
    lamp: str | None
    lamp_spectrum: str | None
    surface_matrix: Numbers | None
    device: str | None
    grid: str | None
    fitted_matrix: Numbers | None
    fit_error: Numbers | None


class OrderKeywords(TypedDict, total=False):
    order: str | KeyFunction | None
    # potential; the HLS orders share hue_origin
    hue_origin: Number | None
    ring: str | None
    equal_charges: bool | None
    charge_scale: Number | None
    line_density: Number | None
    charge: str | Sequence[Charge] | Mapping[str, float] | None
    levels: int | str | None
    weight: bool | None
    # learned
    foreground: Images | None
    background: Images | None
    examples: Images | None
    labels: Images | None
    classes: str | Sequence[object] | None
    stretch: bool | None
    model: Numbers | None
    accuracy: Numbers | None
    # priority
    priority: ArrayLike | Sequence[Colour] | None
    # distance
    reference: Colour | None
    metric: str | None
    covariance: Numbers | None
    covariance_from: Image | None
    # multi-hue
    hues: Numbers | Mapping[float, float] | None
    hues_from: Image | None
    hue_weight: str | None
    # lexicographic
    channels: str | Sequence[str] | None
    # linear
    coefficients: Numbers | None


class RecipeKeywords(GamutKeywords, OrderKeywords, total=False):
    """The keywords of `exact`."""


class BuildKeywords(RecipeKeywords, total=False):
    """The keywords of `build` and `table`."""

    output: PathLike | None
    compress: bool | None
    digest: str | None
