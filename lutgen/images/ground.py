"""The area on the ground of a map's pixels. PROJ, through GDAL, says where they lie."""

import re
from collections.abc import Callable

import numpy as np

from lutgen.images.details import Georeference
from lutmorph.internal import Array

# Areas are computed at so many rows and columns, and interpolated between them.
_ROWS, _COLUMNS = 257, 65
_ELLIPSOID = re.compile(r'(?:SPHEROID|ELLIPSOID)\["[^"]*",([\d.eE+-]+),([\d.eE+-]+)')


def unit_of(wkt: str) -> tuple[str, float, bool]:
    """Give a map's unit: its name, its size in metres or radians, and whether it is an angle."""
    from rasterio.crs import CRS

    crs = CRS.from_wkt(wkt)
    name, factor = crs.units_factor
    return name, factor, crs.is_geographic


def _radians(wkt: str, ellipsoid: str, x: Array, y: Array) -> Array:
    """Give longitudes and latitudes, which are NaN for points that are not on the globe."""
    from rasterio import Env, warp
    from rasterio.crs import CRS

    _, factor, is_angular = unit_of(wkt)
    if is_angular and "ob_tran" not in wkt:
        return np.where(np.abs(y * factor) <= np.pi / 2 + 1e-9, np.array([x, y]) * factor, np.nan)
    source, target = CRS.from_wkt(wkt), CRS.from_proj4(f"+proj=longlat {ellipsoid}")

    def degrees(x: Array, y: Array) -> Array:
        try:
            return np.array(warp.transform(source, target, x, y))
        except Exception:  # GDAL's classes are private, and one bad point fails all
            if len(x) == 1:
                return np.full((2, 1), np.nan)
            half = len(x) // 2
            return np.hstack([degrees(x[:half], y[:half]), degrees(x[half:], y[half:])])

    with Env():
        found = degrees(x.ravel(), y.ravel()).reshape(2, *x.shape)
    return np.radians(np.where(np.isfinite(found), found, np.nan))


def _in_space(longitude: Array, latitude: Array, radius: float, flattening: float) -> Array:
    """Give metres from the globe's centre, in which a pole or the date line is no exception."""
    squeeze = (1 - flattening) ** 2
    normal = radius / np.sqrt(np.cos(latitude) ** 2 + squeeze * np.sin(latitude) ** 2)
    ring = normal * np.cos(latitude)
    height = normal * squeeze * np.sin(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), height], axis=-1)


def pixel_areas(
    place: Georeference, shape: tuple[int, ...]
) -> tuple[Callable[[Array, Array], Array], float, float] | None:
    """Give a function from rows and columns to square metres, with its least and its most.

    A map of no globe, such as a site's local grid, gives None.
    """
    from scipy import ndimage

    found = _ELLIPSOID.search(place.crs)
    if not found:
        return None
    radius, inverse = float(found[1]), float(found[2])
    flattening = 1 / inverse if inverse else 0.0
    ellipsoid = f"+a={radius!r} +b={radius * (1 - flattening)!r}"
    counts = np.minimum(shape[:2], [_ROWS, _COLUMNS])
    row, column = np.meshgrid(
        *(np.linspace(0.5, side - 0.5, n) for side, n in zip(shape, counts, strict=False)),
        indexing="ij",
    )
    a, b, c, d, e, f = place.transform
    sides = []
    # The middles of a pixel's four sides span its area.
    for down, across in (-0.5, 0), (0.5, 0), (0, -0.5), (0, 0.5):
        x = a * (column + across) + b * (row + down) + c
        y = d * (column + across) + e * (row + down) + f
        longitude, latitude = _radians(place.crs, ellipsoid, x, y)
        sides.append(_in_space(longitude, latitude, radius, flattening))
    areas = np.linalg.norm(np.cross(sides[1] - sides[0], sides[3] - sides[2]), axis=-1)
    spacing = (counts - 1) / np.maximum(np.array(shape[:2]) - 1, 1)

    def field(rows: Array, columns: Array) -> Array:
        places = [rows * spacing[0], columns * spacing[1]]
        return ndimage.map_coordinates(areas, places, order=1, mode="nearest")

    return field, float(np.fmin.reduce(areas, None)), float(np.fmax.reduce(areas, None))
