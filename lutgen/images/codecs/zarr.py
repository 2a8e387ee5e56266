"""Zarr arrays and OME-Zarr images. An array without named axes is read like a ``.npy`` file."""

import base64
import ctypes
import filecmp
import math
import os
import re
import shutil
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from lutgen.errors import Refusal, extra_package
from lutgen.images.bands import Bands, choose_groups, take_bands
from lutgen.images.codecs import npy
from lutgen.images.details import (
    ICC,
    LAYOUT,
    RESOLUTION,
    SCALE,
    ZARR_FORMAT,
    Lengths,
    Output,
    Resolution,
)
from lutgen.images.formats import is_zarr
from lutgen.images.frame import Frame, Input
from lutmorph.internal import Array, DType, beside, copy_permissions

CHUNK = 1024
# zarr is optional, so its arrays and groups have no type here.
Node = Any
_CHANNEL_AXES = ("c", "channel", "channels", "band", "bands", "rgb", "s")
_MAP_AXES = {"lat": "y", "latitude": "y", "lon": "x", "longitude": "x"}
_METADATA = ("zarr.json", ".zarray", ".zattrs")


@dataclass(frozen=True, eq=False)
class Store:
    """The description of a Zarr image, without its pixels."""

    path: Path
    levels: list[str]  # the arrays under the path, largest first
    axes: tuple[int, int, int | None]  # of rows, columns and channels
    bands: Bands

    def as_scenes(self, array: Array) -> Array:
        """Return a view of the array with shape (..., H, W, bands)."""
        rows, columns, channels = self.axes
        if channels is None:
            return np.moveaxis(array, (rows, columns), (-2, -1))[..., None]
        return np.moveaxis(array, (rows, columns, channels), (-3, -2, -1))


def open_node(path: Path, mode: str = "r") -> Node:
    zarr = extra_package("zarr")
    return zarr.open(zarr.storage.LocalStore(path, read_only=mode == "r"), mode=mode)


def _named_axes(names: list[str]) -> tuple[int, int, int | None] | None:
    lowered = [_MAP_AXES.get(str(name).lower(), str(name).lower()) for name in names]
    if "y" not in lowered or "x" not in lowered:
        return None
    channels = [i for i, name in enumerate(lowered) if name in _CHANNEL_AXES]
    return lowered.index("y"), lowered.index("x"), channels[-1] if channels else None


def _axis_name(axis: str | dict[str, str]) -> str:
    if isinstance(axis, str):
        return axis
    return "c" if axis.get("type") == "channel" else axis["name"]


def _multiscale(group: Node) -> tuple[list[str], list[str]]:
    """Return the paths of an OME-Zarr image's arrays, and the names of their axes."""
    images = dict(group.attrs).get("ome", dict(group.attrs)).get("multiscales")
    if not images:
        raise Refusal(f"a Zarr group; name one of its arrays or images: {', '.join(group.keys())}")
    names = [_axis_name(axis) for axis in images[0].get("axes", "tczyx")]
    if _named_axes(names) is None:
        names[-2:] = "y", "x"
    levels = [dataset["path"] for dataset in images[0]["datasets"]]
    if any(Path(level).is_absolute() or ".." in Path(level).parts for level in levels):
        raise Refusal("the OME-Zarr image names an array outside itself")
    return levels, names


def _nodata(array: Node, is_level: bool) -> tuple[float, ...]:
    """Return the nodata values that xarray or GDAL recorded. An OME-Zarr fill value is not one."""
    attributes = dict(array.attrs)
    given = [attributes.get(name) for name in ("_FillValue", "nodata", "missing_value")]
    if "_ARRAY_DIMENSIONS" in attributes and given[0] is None and not is_level:
        given.append(array.fill_value)  # where xarray keeps _FillValue in version 2
    values = []
    for value in (
        one for entry in given for one in (entry if isinstance(entry, list) else [entry])
    ):
        if isinstance(value, str):  # how xarray writes a float in version 3
            with suppress(ValueError, struct.error):
                (value,) = struct.unpack("<d", base64.b64decode(value))
        if isinstance(value, int | float | np.number) and not np.isnan(value):
            values.append(float(value))
    return tuple(dict.fromkeys(values))


def _is_level(path: Path) -> bool:
    about = path.resolve().with_name(".zattrs")
    return about.is_file() and b'"multiscales"' in about.read_bytes()


def _lengths(image: dict[str, Any], axes: tuple[int, int]) -> Lengths | None:
    """Return the pixel size of an OME-Zarr image's largest level."""
    named = [axis for axis in image.get("axes", []) if isinstance(axis, dict)]
    if len(named) <= max(axes):
        return None
    key = "coordinateTransformations"
    steps = [*image["datasets"][0].get(key, []), *image.get(key, [])]
    y, x = (math.prod(step["scale"][axis] for step in steps if "scale" in step) for axis in axes)
    y_unit, x_unit = (str(named[axis].get("unit", "")) for axis in axes)
    return Lengths(x, y, x_unit, y_unit, "the OME-Zarr metadata")


def _refuse_a_draft(path: Path) -> None:
    """Refuse GDAL's Zarr 3, which lacks the fill value that the standard requires."""
    for about in path / "zarr.json", *path.glob("*/zarr.json"):
        if about.is_file() and re.search(rb'"fill_value"\s*:\s*null', about.read_bytes()):
            raise Refusal(
                "Zarr 3 with no fill value, as GDAL writes it, is not supported; "
                "have GDAL write Zarr 2 or a GeoTIFF"
            )


def store_of(source: Input) -> tuple[Store, Node, dict[str, object]]:
    """Open a Zarr image, and return its description, its largest array and its details."""
    _refuse_a_draft(source.path)
    node = open_node(source.path)
    attributes = dict(node.attrs)
    if isinstance(node, extra_package("zarr").Array):
        levels = ["."]
        array = node
        by_xarray = attributes.get("_ARRAY_DIMENSIONS", [])
        names = getattr(node.metadata, "dimension_names", None) or by_xarray
    else:
        levels, names = _multiscale(node)
        array = node[levels[0]]
    axes = _named_axes(names) if len(names) == array.ndim else None
    if axes is None:
        count = npy.frames_shape(array.shape, array.dtype)[3]
        axes = (0, 1, None) if array.ndim == 2 else (array.ndim - 3, array.ndim - 2, array.ndim - 1)
        alpha = count - 1 if count % 2 == 0 else None
    else:
        count = 1 if axes[2] is None else array.shape[axes[2]]
        alpha = None
    bands = Bands(
        choose_groups(source, count, alpha),
        alpha,
        nodata=_nodata(array, node is not array or _is_level(source.path)),
    )
    store = Store(source.path.resolve(), levels, axes, bands)

    details: dict[str, object] = {ZARR_FORMAT: node.metadata.zarr_format}
    if "icc_profile" in attributes:
        details[ICC] = base64.b64decode(attributes.pop("icc_profile"))
    if "dots_per_inch" in attributes:
        details[RESOLUTION] = Resolution(*attributes.pop("dots_per_inch"))
    if node is not array:
        details["the OME-Zarr metadata and levels"] = store
        details[SCALE] = _lengths(attributes.get("ome", attributes)["multiscales"][0], axes[:2])
    elif attributes or names:
        details["the Zarr attributes and axes"] = store
    return store, array, details


def read(source: Input) -> list[Frame]:
    store, array, details = store_of(source)
    channels = 1 if store.axes[2] is None else array.shape[store.axes[2]]
    source.check_size(math.prod(array.shape) // min(channels, 4))
    stored = np.asarray(array[...])
    scenes = store.as_scenes(stored)
    details = {**details, LAYOUT: (store, stored)}
    frames: list[Frame] = []
    for index in np.ndindex(scenes.shape[:-3]):
        frames += store.bands.cut(scenes[index], details)
    return frames


def _exchange(new: Path, old: Path) -> None:
    """Swap two folders: in one step on Linux, and in three where that cannot be done."""
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if os.name == "posix" else None
    here, exchange = -100, 2  # AT_FDCWD and RENAME_EXCHANGE
    if not swap or swap(here, os.fsencode(new), here, os.fsencode(old), exchange):
        aside = old.rename(beside(old))
        new.rename(old)
        aside.rename(new)


def _is_image(path: Path) -> bool:
    try:
        node = open_node(path)
        return isinstance(node, extra_package("zarr").Array) or bool(_multiscale(node))
    except Exception:
        return False


def _is_copy(path: Path, original: Path) -> bool:
    """Return whether everything in a file or folder is also in the original."""
    if not path.is_dir():
        return original.is_file() and filecmp.cmp(path, original, shallow=False)
    return original.is_dir() and all(_is_copy(one, original / one.name) for one in path.iterdir())


def lost_if_replaced(path: Path, source: Path) -> Iterator[Path]:
    """Yield what a Zarr image holds besides its chunks and metadata, such as ``labels/``.

    What `create_like` copied from the image ``source`` is left out, since it is still there.
    """
    if not _is_image(path):
        return
    node = open_node(path)
    levels = ["."] if isinstance(node, extra_package("zarr").Array) else _multiscale(node)[0]
    arrays = {path / level for level in levels}
    folders = arrays | {path / group for level in levels for group in Path(level).parents}
    for folder in sorted(filter(Path.is_dir, folders)):
        for entry in sorted(folder.iterdir()):
            is_chunk = folder in arrays and re.fullmatch(r"(c|\d+)(\.\d+)*", entry.name)
            is_metadata = entry.name in _METADATA or entry.name.startswith(".")
            if is_chunk or is_metadata or entry in folders:
                continue
            if folder in arrays or not _is_copy(entry, source / entry.relative_to(path)):
                yield entry


@contextmanager
def replacing_folder(path: Path) -> Iterator[Path]:
    """Yield the path of a new folder, which replaces ``path`` if the block succeeds."""
    extra_package("zarr")
    target = path.resolve()
    is_empty = not target.exists() or (target.is_dir() and not any(target.iterdir()))
    if not is_empty and not (is_zarr(target) and _is_image(target)):
        raise Refusal(f"{path} exists and is not a Zarr image, so it is not replaced")
    part = beside(target)
    try:
        yield part
        if target.exists():
            copy_permissions(part, target)
            _exchange(part, target)
        else:
            part.rename(target)
    finally:
        shutil.rmtree(part, ignore_errors=True)


def create_like(folder: Path, store: Store, output: Output, count: int) -> list[Node]:
    """Copy everything in a store except the image's chunks, and return the empty arrays."""
    arrays = {(store.path / level).resolve() for level in store.levels}

    # shutil.copytree would fail on a share that refuses chmod.
    def copy_folder(source: Path, target: Path) -> None:
        is_image_array = source.resolve() in arrays
        entries = [one for one in source.iterdir() if one != folder]
        target.mkdir(source.stat().st_mode & 0o777 | 0o700, parents=True)
        for entry in entries:
            if is_image_array and entry.name not in _METADATA:
                continue
            if entry.is_dir():
                copy_folder(entry, target / entry.name)
            else:
                shutil.copyfile(entry, target / entry.name)

    copy_folder(store.path, folder)
    take_bands(output, count)
    for kind in Store, Resolution, bytes:
        output.take_all(kind)
    return [open_node(folder / level, "r+") for level in store.levels]


def create_new(
    folder: Path, shape: tuple[int, ...], dtype: DType, is_grey: bool, output: Output
) -> Node:
    attributes: dict[str, object] = {}
    profile = output.take_profile(is_grey)
    if profile:
        attributes["icc_profile"] = base64.b64encode(profile).decode()
    dots = output.peek(RESOLUTION, Resolution)
    if dots and dots.per_inch and output.take(RESOLUTION, Resolution):
        attributes["dots_per_inch"] = list(dots[:2])
    chunks = (1, CHUNK, CHUNK, shape[3]) if len(shape) == 4 else (CHUNK, CHUNK, *shape[2:])
    version = output.peek(ZARR_FORMAT, int) or 3
    return extra_package("zarr").create_array(
        folder, shape=shape, dtype=dtype, chunks=chunks, attributes=attributes, zarr_format=version
    )


def _restored(store: Store, stored: Array, frames: list[Frame]) -> Array | None:
    result = stored.copy()
    count = len(store.bands.groups)
    scenes = store.as_scenes(result)
    for number, index in enumerate(np.ndindex(scenes.shape[:-3])):
        scene = store.bands.restored(scenes[index], frames[number * count : (number + 1) * count])
        if scene is None:
            return None
        scenes[index] = scene
    return result


def write_folder(folder: Path, frames: list[Frame], output: Output) -> None:
    layout = output.peek(LAYOUT, tuple)
    data = _restored(layout[0], layout[1], frames) if layout else None
    if layout is None or data is None:
        data = npy.array_of(frames)
        create_new(folder, data.shape, data.dtype, frames[0].is_grey, output)[...] = data
        return
    for array in create_like(folder, layout[0], output, len(frames)):
        # A smaller level takes the nearest pixels, so it too holds no new colour.
        places = [
            (2 * np.arange(small) + 1) * large // (2 * small)
            for small, large in zip(array.shape, data.shape, strict=True)
        ]
        array[...] = data if array.shape == data.shape else data[np.ix_(*places)]


def write(file: BinaryIO, frames: list[Frame], output: Output) -> None:
    raise Refusal("a Zarr array is a folder, not a file")
