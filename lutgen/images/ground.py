"""Compute the area on the ground of each pixel of a map. PROJ, through GDAL, locates the pixels."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lutgen.images.codecs.proj_database import gdal_environment
from lutgen.images.details import Georeference
from lutmorph.internal import Array

# In a projected map, areas are computed at this many rows and columns and interpolated between.
_ROWS, _COLUMNS = 257, 65
# Where interpolation would be off by more than this fraction, each pixel is computed by itself.
_TOLERANCE = 5e-4
# A pixel with a longer side than this, in metres, is divided so that its parts are nearly flat.
_LONGEST_FLAT_SIDE = 100_000
_MOST_DIVISIONS = 16
_PIXELS_AT_A_TIME = 1 << 16
_ELLIPSOID = re.compile(r'(?:SPHEROID|ELLIPSOID)\["[^"]*",([\d.eE+-]+),([\d.eE+-]+)')
# These mark longitudes and latitudes about a rotated pole, as climate models use.
_ROTATED_POLE = re.compile("ob_tran|DERIVINGCONVERSION")


class Unit(NamedTuple):
    """The unit of a map's coordinates."""

    name: str
    size: float  # in metres, or in radians if it is an angle
    is_angular: bool


def unit_of(wkt: str) -> Unit:
    """Return the unit of a coordinate system."""
    from rasterio.crs import CRS

    with gdal_environment():
        crs = CRS.from_wkt(wkt)
        name, size = crs.units_factor
        return Unit(name, size, crs.is_geographic)


class Ellipsoid(NamedTuple):
    radius: float  # at the equator, in metres
    flattening: float

    def cartesian(self, longitude: Array, latitude: Array) -> Array:
        """Return Earth-centred x, y and z, in which the poles and the date line are not special."""
        squeeze = (1 - self.flattening) ** 2
        normal = self.radius / np.sqrt(np.cos(latitude) ** 2 + squeeze * np.sin(latitude) ** 2)
        ring = normal * np.cos(latitude)
        height = normal * squeeze * np.sin(latitude)
        return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), height], axis=-1)

    def area_from_equator(self, latitude: Array) -> Array:
        """Return the signed area between the equator and a latitude, per radian of longitude."""
        squeeze = (1 - self.flattening) ** 2
        eccentricity = math.sqrt(1 - squeeze)
        sine = np.sin(latitude)
        arc = np.arctanh(eccentricity * sine) / eccentricity if eccentricity else sine
        return self.radius**2 * squeeze / 2 * (sine / (1 - (eccentricity * sine) ** 2) + arc)


@dataclass(frozen=True)
class PixelAreas:
    """The ground areas of a map's pixels in square metres, or NaN for those off the globe."""

    place: Georeference
    shape: tuple[int, ...]
    unit: Unit
    ellipsoid: Ellipsoid

    def __call__(self, rows: Array, columns: Array) -> Array:
        """Return the area of the pixel at each row and column."""
        from scipy.ndimage import map_coordinates

        if self._is_graticule:
            return self._between_latitudes(rows, columns)
        spacing = (np.array(self.samples.shape) - 1) / np.maximum(np.array(self.shape[:2]) - 1, 1)
        places = np.array([rows * spacing[0], columns * spacing[1]])
        areas = map_coordinates(self._smooth_samples, places, order=1, mode="nearest")
        unknown = np.flatnonzero(np.isnan(areas))
        on_globe = np.isfinite(self.samples).astype(float)
        unknown = unknown[
            map_coordinates(on_globe, places[:, unknown], order=1, mode="nearest") > 0
        ]
        for start in range(0, len(unknown), _PIXELS_AT_A_TIME):
            some = unknown[start : start + _PIXELS_AT_A_TIME]
            areas[some] = self._from_corners(rows[some], columns[some])
        return areas

    @cached_property
    def samples(self) -> Array:
        """The areas at evenly spaced rows and columns, including the first and the last."""
        counts = np.minimum(self.shape[:2], [_ROWS, _COLUMNS])
        axes = (np.linspace(0, side - 1, n) for side, n in zip(self.shape, counts, strict=False))
        rows, columns = np.meshgrid(*axes, indexing="ij")
        if self._is_graticule:
            return self._between_latitudes(rows, columns)
        return self._from_corners(rows, columns)

    @cached_property
    def _smooth_samples(self) -> Array:
        """The samples, with NaN where areas change too fast for linear interpolation."""
        smooth = self.samples.copy()
        for areas, kept in (self.samples, smooth), (self.samples.T, smooth.T):
            error = np.abs(np.diff(areas, 2, axis=0)) / 8
            kept[1:-1][~(error <= _TOLERANCE * areas[1:-1])] = np.nan
        return smooth

    @property
    def _is_graticule(self) -> bool:
        """Whether the map's coordinates are ordinary longitudes and latitudes."""
        return self.unit.is_angular and not _ROTATED_POLE.search(self.place.crs)

    def _coordinates(self, rows: Array, columns: Array) -> tuple[Array, Array]:
        a, b, c, d, e, f = self.place.transform
        return a * columns + b * rows + c, d * columns + e * rows + f

    def _between_latitudes(self, rows: Array, columns: Array) -> Array:
        """Return areas by the closed form. A pixel that spans a pole counts up to the pole."""
        a, b, _, d, e, _ = (term * self.unit.size for term in self.place.transform)
        height = math.hypot(d, e)
        middle = self._coordinates(rows + 0.5, columns + 0.5)[1] * self.unit.size
        south, north = (
            self.ellipsoid.area_from_equator(np.clip(edge, -np.pi / 2, np.pi / 2))
            for edge in (middle - height / 2, middle + height / 2)
        )
        areas = (north - south) * abs(a * e - b * d) / height
        return np.where(np.abs(middle) - height / 2 < np.pi / 2, areas, np.nan)

    def _from_corners(self, rows: Array, columns: Array) -> Array:
        """Return areas as sums of small quadrilaterals, whose corners lie on the ellipsoid."""
        a, b, _, d, e, _ = self.place.transform
        metres = self.unit.size * (self.ellipsoid.radius if self.unit.is_angular else 1)
        side = metres * max(math.hypot(a, d), math.hypot(b, e))
        steps = np.linspace(0, 1, min(math.ceil(side / _LONGEST_FLAT_SIDE), _MOST_DIVISIONS) + 1)
        x, y = self._coordinates(
            rows[..., None, None] + steps[:, None], columns[..., None, None] + steps
        )
        longitude, latitude = self._to_radians(x, y)
        # Some cylindrical projections continue past the poles.
        corners = self.ellipsoid.cartesian(longitude, np.clip(latitude, -np.pi / 2, np.pi / 2))
        falling = corners[..., 1:, 1:, :] - corners[..., :-1, :-1, :]
        rising = corners[..., :-1, 1:, :] - corners[..., 1:, :-1, :]
        return np.linalg.norm(np.cross(falling, rising), axis=-1).sum(axis=(-2, -1)) / 2

    def _to_radians(self, x: Array, y: Array) -> Array:
        """Return longitudes and latitudes, which are NaN for points that are not on the globe."""
        from rasterio import warp
        from rasterio.crs import CRS

        def degrees(x: Array, y: Array) -> Array:
            try:
                return np.array(warp.transform(source, target, x, y))
            except Exception:  # GDAL's classes are private, and one bad point fails them all
                if len(x) == 1:
                    return np.full((2, 1), np.nan)
                half = len(x) // 2
                return np.hstack([degrees(x[:half], y[:half]), degrees(x[half:], y[half:])])

        radius, flattening = self.ellipsoid
        with gdal_environment():
            source = CRS.from_wkt(self.place.crs)
            target = CRS.from_proj4(f"+proj=longlat +a={radius!r} +b={radius * (1 - flattening)!r}")
            found = degrees(x.ravel(), y.ravel()).reshape(2, *x.shape)
        return np.radians(np.where(np.isfinite(found), found, np.nan))


def pixel_areas(place: Georeference, shape: tuple[int, ...]) -> PixelAreas | None:
    """Return the ground areas of a map's pixels, or None for a local grid, which has no globe."""
    match = _ELLIPSOID.search(place.crs)
    if not match:
        return None
    radius, inverse_flattening = float(match[1]), float(match[2])
    ellipsoid = Ellipsoid(radius, 1 / inverse_flattening if inverse_flattening else 0.0)
    return PixelAreas(place, shape, unit_of(place.crs), ellipsoid)
