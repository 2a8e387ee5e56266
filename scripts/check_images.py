"""Pass every image under a folder through a 1x1 dilation, and check that nothing is lost.

    scripts/python scripts/check_images.py FOLDER [--against COMMIT]

The pixels are compared as lutgen and OpenCV read them, with a JPEG written as PNG.
Metadata is compared in the source's own format, as rasterio, tifffile, Pillow,
ffmpeg and zarr read it. A file that lutgen refuses passes only if it is damaged or camera raw.

With --against, it lists instead each file that the earlier commit read or wrote and this one
does not.
"""

import argparse
import contextlib
import io
import re
import tempfile
from collections import Counter
from pathlib import Path

import cv2
import numpy as np

from earlier_commit import fallen_out
from lutgen import cli, images
from lutgen.images.formats import BY_SUFFIX, format_of
from lutgen.images.frame import Frame
from other_readers import facts_of


def differences(before: Frame, after: Frame) -> list[str]:
    a = before.image
    b = after.image

    checks = {
        "depth": a.dtype == b.dtype and before.samples == after.samples,
        "pixels": np.array_equal(a[..., :3], b[..., :3]),
        "alpha": np.array_equal(a[..., 3:], b[..., 3:]),
        "grey": before.is_grey == after.is_grey,
    }
    return [name for name, same in checks.items() if not same]


def opencv_agrees(source: Path, target: Path) -> bool | None:
    """Return whether OpenCV reads the same pixels from both files, or None if it cannot."""
    flags = cv2.IMREAD_COLOR | cv2.IMREAD_ANYDEPTH
    a, b = (cv2.imdecode(np.fromfile(path, np.uint8), flags) for path in (source, target))
    if a is None or b is None:
        return None
    # Two JPEG decoders may round differently.
    slack = 4 if format_of(source).name == "JPEG" else 0
    return a.shape == b.shape and np.abs(a.astype(float) - b).max() <= slack


def run(source: Path, target: Path, options: list[str]) -> tuple[int, str]:
    words = ["morph", "dilate", str(source), "-o", str(target), "--footprint", "square:1"]
    with contextlib.redirect_stderr(io.StringIO()) as said, cli.console.session():
        status = cli.run([*words, *options])
    return status, said.getvalue().strip()


def lost_of_the_pixels(source: Path, target: Path) -> set[str]:
    with contextlib.redirect_stderr(io.StringIO()), cli.console.session():
        before = images.read(source)
        after = images.read(target)
    if len(before) != len(after):
        return {"the number of frames"}
    return {name for pair in zip(before, after, strict=True) for name in differences(*pair)}


def check(source: Path, folder: Path, options: list[str]) -> tuple[str, str]:
    target = folder / f"out{source.suffix}"
    status, said = run(source, target, options)
    if status:
        is_right = "cut short" in said or "camera raw" in said
        return "refused" if is_right else "FAILED", said.rpartition(f"{source}: ")[2]
    kind = format_of(source).name
    try:
        before = facts_of(source, kind)
    except (OSError, SyntaxError, ValueError) as error:
        return "unchecked", f"the other readers cannot read it: {error}"
    after = facts_of(target, kind)
    lost = {name for name in before | after if before.get(name) != after.get(name)}
    if not before.get("delays"):  # ffmpeg does not read every animation
        lost.discard("delays")
    if kind == "JPEG":
        target = folder / "out.png"
        run(source, target, options)
    if "CMYK" in said:
        return "converted", "from CMYK"
    lost |= lost_of_the_pixels(source, target)
    if kind != "Zarr" and opencv_agrees(source, target) is False:
        lost.add("pixels as OpenCV reads them")
    if lost:
        return "FAILED", f"changed: {', '.join(sorted(lost))}"
    named = re.search("left out: .*", said)
    return ("named", named[0]) if named else ("intact", "")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--against", metavar="COMMIT")
    arguments, options = parser.parse_known_args()
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    found = sorted(path for path in arguments.folder.rglob("*") if path.suffix.lower() in BY_SUFFIX)
    if not found:
        parser.error(f"no image under {arguments.folder}")
    if arguments.against:
        fallen = fallen_out(found, arguments.against)
        print(*fallen, f"{len(fallen)} of {len(found)} files fell out", sep="\n")
        return int(bool(fallen))
    verdicts = Counter[str]()
    for source in found:
        with tempfile.TemporaryDirectory() as folder:
            verdict, detail = check(source, Path(folder), options)
        verdicts[verdict] += 1
        if detail:
            print(f"{verdict}: {source}: {detail}")
    print(", ".join(f"{count} {verdict}" for verdict, count in verdicts.items()))
    return int("FAILED" in verdicts)


if __name__ == "__main__":
    raise SystemExit(main())
