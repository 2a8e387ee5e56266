"""The keywords of `morph`, for editors and type checkers.

Each declared option has an entry here, and a test fails if the two lists differ.
"""

from collections.abc import Sequence

from lutgen.tables.keywords import Image, Number, RecipeKeywords
from lutmorph import Order
from lutmorph.internal import FootprintLike, PathLike


class MorphKeywords(RecipeKeywords, total=False):
    # The operators' own
    footprint: PathLike | FootprintLike
    iterations: int | str | None
    mode: str | None
    alpha: str | None
    residue: str | None
    above: int | str | None
    grow: int | str | None
    percentile: Number | None
    area: int | str | None
    connectivity: int | str | None
    first: str | None
    seed: Image | None
    method: str | None
    marker: Image | None
    scale: Number | None
    # The order
    lut: PathLike | Order | None
    exact: bool | None
    distance: str | None
    # The pixels to filter
    mask: Image | None
    bands: int | str | Sequence[int] | None
    peak: Number | None
    hue_only: bool | None
    # Measurements
    within: PathLike | Order | None
    measure: PathLike | None
    objects: PathLike | None
    overlay: PathLike | None
    # Files and limits
    format: str | None
    overwrite: bool | None
    max_pixels: int | str | None
    max_footprint: int | str | None
    scheduler: str | None
