"""Make sure that PROJ can read its database of coordinate systems.

QGIS and PostGIS set PROJ_LIB or PROJ_DATA to their own copy, which is usually of another version.
GDAL then reports most projected maps as local grids in metres, and raises no error.
"""

import functools
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.RLock()


def _knows_web_mercator() -> bool:
    from rasterio.crs import CRS
    from rasterio.errors import CRSError

    try:
        return bool(CRS.from_epsg(3857).is_projected)
    except CRSError:
        return False


@functools.cache
def _substitute_folder() -> str | None:
    """Return the folder of rasterio's own database, if the configured one cannot be read."""
    from rasterio import env

    with env.Env():  # keeps GDAL from printing the error
        return None if _knows_web_mercator() else env.PROJDataFinder().search()


@contextmanager
def gdal_environment(**options: object) -> Iterator[None]:
    """Enter a GDAL environment, with rasterio's own database if the configured one is unusable."""
    from rasterio import env

    with _lock:
        folder = _substitute_folder()
    if not folder:
        with env.Env(**options):
            yield
        return
    # Each new environment resets the search path for all threads, so they must take turns.
    with _lock, env.Env(**options):
        env.set_proj_data_search_path(folder)
        yield


@functools.cache
def is_readable() -> bool:
    """Return whether PROJ can read a database inside `gdal_environment`."""
    with gdal_environment():
        return _knows_web_mercator()


def describe_failure() -> str:
    """Say that the database cannot be read, and name the variable that is to blame."""
    for name in "PROJ_DATA", "PROJ_LIB":
        if name in os.environ:
            return (
                f"PROJ cannot read its database in {name}={os.environ[name]}; "
                f"unset {name}, or point it to the data of the PROJ that rasterio uses"
            )
    return "PROJ cannot find its database; set PROJ_DATA to the folder that holds proj.db"
