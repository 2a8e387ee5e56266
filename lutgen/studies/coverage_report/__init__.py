"""The coverage report, which compares any number of gamuts and builds no table.

A `CoverageRequest` says what to read, `Survey.of` measures it, and `report_of` writes it up. The
command prints from the survey, and needs the report only with ``-o``.
"""

from collections.abc import Iterable

from lutgen.errors import cause, notice
from lutgen.images.frame import MAX_PIXELS
from lutgen.studies.coverage_report.request import CoverageRequest
from lutgen.studies.coverage_report.sections import report_of
from lutgen.studies.coverage_report.survey import Survey
from lutgen.studies.report import Report
from lutmorph import Table
from lutmorph.internal import PathLike

__all__ = ["CoverageRequest", "Survey", "coverage", "report_of"]


def coverage(
    gamuts: Table | PathLike | Iterable[Table | PathLike],
    *,
    image: object = None,
    black_point_compensation: bool = False,
    max_pixels: int = MAX_PIXELS,
) -> Report:
    """Compare the gamuts of devices, and find the pixels of images that each cannot show.

    No table is built, so this is much faster than `study`.

    Parameters
    ----------
    gamuts : path, str, Table, or a list of these
        ICC profiles, files of measured patches, tables, TOML recipes, or the names of RGB spaces,
        such as ``"display-p3"``.
    image : path, array, or a list of these, optional
        Images, or folders of images. A file is read by its own profile, and an array as sRGB. An
        image that cannot be read gives a `Notice` and is left out of the results.
    black_point_compensation : bool
        Map each image's black to the device's black before measuring, as printing software does.
    max_pixels : int
        Refuse an image of more pixels than this.

    Returns
    -------
    Report
        ``summary["gamuts"]`` has each gamut's volume and its coverage of the standard spaces, in
        the order given. ``summary["images"]`` has the fraction of each image that is outside each
        gamut, largest first. ``save(folder)`` writes the page, its figures and CSV files.

    Examples
    --------
    >>> import numpy as np, lutgen
    >>> green_and_grey = np.array([[[0, 255, 0], [90, 90, 90]]], np.uint8)
    >>> dull_screen = "0.6,0.34,0.33,0.55,0.15,0.1"  # x and y of its red, green and blue
    >>> report = lutgen.coverage(["display-p3", dull_screen], image=green_and_grey)
    >>> [round(one["coverage"]["srgb"]["volume"], 2) for one in report.summary["gamuts"]]
    [1.0, 0.66]
    >>> [one["outside_share"] for one in report.summary["images"]]
    [0.5, 0.0]
    """
    request = CoverageRequest.parse(gamuts, image, black_point_compensation, max_pixels)
    return report_of(Survey.of(request, lambda error, name: notice(cause(error, name))))
