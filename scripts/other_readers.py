"""Read an image's metadata with libraries other than lutgen."""

import json
import subprocess
import warnings
import zlib
from pathlib import Path

import rasterio
import tifffile
import zarr
from PIL import Image

Facts = dict[str, object]
_PILLOW_KEYS = ("icc_profile", "xmp", "gamma", "chromaticity", "srgb", "aspect")


def by_rasterio(path: Path) -> Facts:
    with warnings.catch_warnings(action="ignore"), rasterio.open(path) as file:
        if not file.crs and file.nodata is None and file.transform.is_identity:
            return {}
        return {
            "CRS": file.crs,
            "transform": file.transform,
            "nodata": str(file.nodatavals),
            "meaning of the bands": (file.colorinterp, file.descriptions, file.units),
            "scales": (file.scales, file.offsets),
            "GDAL metadata": {k: v for k, v in file.tags().items() if not k.startswith("TIFFTAG")},
            "valid pixels": zlib.crc32(file.read_masks().tobytes()),
        }


def by_tifffile(path: Path) -> Facts:
    with tifffile.TiffFile(path) as file:
        series = file.series[0]
        page = file.pages.first
        facts: Facts = {
            "axes": (series.axes, series.shape),
            "OME-XML": file.ome_metadata,
            "ImageJ metadata": repr(file.imagej_metadata),
            "profile": page.iccprofile,
        }
        if not file.is_svs:  # whose scale is in the description
            facts["resolution"] = [round(dots, 4) for dots in page.get_resolution("inch")]
        return facts


def by_pillow(path: Path) -> Facts:
    with Image.open(path) as image:
        facts: Facts = {key: image.info.get(key) for key in _PILLOW_KEYS}
        # Pillow gives 72 dpi to a JPEG whose EXIF has none.
        is_made_up = image.format in ("JPEG", "MPO") and not image.info.get("jfif_unit")
        if "dpi" in image.info and not is_made_up:
            facts["resolution"] = sorted(round(float(dots)) for dots in image.info["dpi"])
        facts["EXIF"] = {tag: image.getexif().get(tag) for tag in (271, 272, 306, 315, 33432)}
        return facts | {f"text {key}": text for key, text in getattr(image, "text", {}).items()}


def by_ffmpeg(path: Path) -> Facts:
    entries = "frame=pkt_duration_time,duration_time:stream=color_primaries,color_transfer"
    command = ["ffprobe", "-v", "quiet", "-of", "json", "-show_entries", entries, f"file:{path}"]
    found = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    frames = found.get("frames", [])
    delays = [one.get("duration_time", one.get("pkt_duration_time")) for one in frames]
    return {"delays": delays if len(frames) > 1 else None, "colour space": found.get("streams")}


def by_zarr(path: Path) -> Facts:
    node = zarr.open(path, mode="r")
    arrays = dict(node.members(max_depth=None)) if isinstance(node, zarr.Group) else {"": node}
    return {
        "Zarr version": node.metadata.zarr_format,
        "attributes": {name: dict(one.attrs) for name, one in {**arrays, "/": node}.items()},
        "shapes": {name: getattr(one, "shape", None) for name, one in arrays.items()},
    }


def facts_of(path: Path, kind: str) -> Facts:
    """Return a file's metadata. ``kind`` is the name of the source's format."""
    if kind == "Zarr":
        return by_zarr(path)
    if kind == "TIFF":
        return by_tifffile(path) | by_rasterio(path)
    if kind in ("PNG", "GIF"):
        return by_pillow(path) | by_ffmpeg(path)
    return by_pillow(path) if kind in ("JPEG", "WebP", "BMP", "AVIF", "JPEG 2000", "TGA") else {}
