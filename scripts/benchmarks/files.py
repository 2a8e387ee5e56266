"""Time the command from start to exit, on folders, on files of every size, and on pages."""

import os
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import tifffile
from measure import LUTGEN, Bench, Cost, command, commands_in_turn, in_turn, row
from peers import Words, best_command, opencv_scripts

INPAINTING = Path(__file__).resolve().parent.parent / "jobs" / "inpainting.py"
# OpenCV's two ways to open an image, each of which can take the place of OPENING in a script.
OPENINGS = (
    "cv2.morphologyEx(image, cv2.MORPH_OPEN, square)",
    "cv2.dilate(cv2.erode(image, square), square)",
)
FOLDER_SCRIPT = """
import cv2, numpy, pathlib, sys
from concurrent.futures import ThreadPoolExecutor
source, target = map(pathlib.Path, sys.argv[1:3])
target.mkdir(exist_ok=True)
square = numpy.ones((5, 5), "u1")
def work(path):
    image = cv2.imread(str(path))
    opened = OPENING
    cv2.imwrite(str(target / f"{path.stem}.{sys.argv[3]}"), opened)
list(ThreadPoolExecutor(2).map(work, sorted(source.iterdir())))
"""
TIFF_SCRIPT = """
import cv2, numpy, sys, tifffile
image = tifffile.imread(sys.argv[1], maxworkers=2)
square = numpy.ones((5, 5), "u1")
opened = OPENING
options = {"compression": "zlib", "compressionargs": {"level": 1}, "predictor": True}
tifffile.imwrite(sys.argv[2], opened, tile=(512, 512), maxworkers=2, **options)
"""


def _best_script(script: str, *arguments: object) -> Words:
    ways = [[sys.executable, "-c", script.replace("OPENING", way), *arguments] for way in OPENINGS]
    return best_command(opencv_scripts(*ways))


def _crops(bench: Bench, folder: Path, size: tuple[int, int], count: int, suffix: str) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    rng = np.random.default_rng(0)
    images = list(bench.images.values())
    for number in range(count):
        image = images[number % len(images)]
        rows, columns = (np.arange(side) + rng.integers(3000) for side in size)
        crop = image.take(rows, axis=0, mode="wrap").take(columns, axis=1, mode="wrap")
        cv2.imwrite(str(folder / f"{number:03}.{suffix}"), crop[..., ::-1])


def _on_folder(bench: Bench, suffix: str, rounds: int, is_new: bool = True) -> tuple[Cost, Cost]:
    """Time an opening of the folder crops/, and leave the last results in ours/ and theirs/.

    With ``is_new`` each run writes to an empty folder. Otherwise it replaces earlier results.
    """
    source, ours, theirs = (bench.folder / name for name in ("crops", "ours", "theirs"))

    def timed(target: Path, *words: object) -> Cost:
        # Just after files are deleted, ext4 is slow to make others, so they are moved aside.
        if is_new and target.exists():
            target.rename(tempfile.mkdtemp(prefix="old-", dir=bench.folder))
        os.sync()
        return command(*words, repeats=1)

    options = "-o", f"{ours}/", "--format", suffix, "--lut", bench.with_levels.path
    costs = in_turn(
        partial(timed, ours, *LUTGEN, "morph", "open", source, *options),
        partial(timed, theirs, *_best_script(FOLDER_SCRIPT, source, theirs, suffix)),
        rounds,
    )
    for old in bench.folder.glob("old-*"):
        shutil.rmtree(old)
    return costs


def tiles(bench: Bench) -> None:
    for count, side, suffix, bound in (
        (2000, 256, "jpg", 1.6),
        (150, 1024, "jpg", 1.1),
        (400, 512, "tif", 1.2),
    ):
        _crops(bench, bench.folder / "crops", (side, side), count, suffix)
        work = f"`morph open`, {count} files of {side}×{side}, {suffix}"
        ours, theirs = _on_folder(bench, suffix, 7)
        row(work, ours, "an OpenCV script", theirs, at_most=bound)
        ours, theirs = _on_folder(bench, suffix, 3, is_new=False)
        row(f"{work}, over earlier results", ours, "an OpenCV script", theirs)


def within(bench: Bench) -> None:
    for name, colours in ("spot", ("saddlebrown", "tan")), ("leaf", ("tan,saddlebrown", "gray")):
        examples = "--foreground", colours[0], "--background", colours[1]
        command(*LUTGEN, "build", *examples, "-o", bench.folder / f"{name}.h5", repeats=1)
    source = bench.folder / "in.jpg"
    select = [*LUTGEN, "morph", "select", source, "--lut", bench.folder / "spot.h5"]
    select += ["--measure", bench.folder / "areas.csv"]
    for label, image in bench.images.items():
        cv2.imwrite(str(source), image[..., ::-1])
        ours, theirs = commands_in_turn([*select, "--within", bench.folder / "leaf.h5"], select)
        row(f"`select --within`, {label}", ours, "plain `select`", theirs, at_most=2)


def folder(bench: Bench) -> None:
    _crops(bench, bench.folder / "crops", (480, 640), 300, "jpg")
    ours, theirs = _on_folder(bench, "png", 5)
    row("`morph open`, 300 JPEGs of 640×480 to PNG", ours, "an OpenCV script", theirs, at_most=1)
    ours, theirs = (
        Cost(0, sum(path.stat().st_size for path in (bench.folder / name).iterdir()))
        for name in ("ours", "theirs")
    )
    row("The size of those PNGs", ours, "OpenCV's", theirs, at_most=1, of_memory=True)


def sweep(bench: Bench) -> None:
    """Time files of growing size, to reveal any size at which the cost per pixel jumps."""
    for suffix in "png", "jpg", "tif":
        for side in 64, 128, 256, 512, 724, 1024, 2048, 4096, 7000, 7200, 10000:
            count = min(max(100_000_000 // side**2, 1), 1000)
            _crops(bench, bench.folder / "crops", (side, side), count, suffix)
            ours, theirs = (cost.times(1 / count) for cost in _on_folder(bench, suffix, 1))
            work = f"A {suffix} of {side}×{side}, at {ours.seconds / side**2 * 1e9:.0f} ns a pixel"
            row(work, ours, "an OpenCV script", theirs)


def large_tiff(bench: Bench) -> None:
    source = bench.folder / "large.tif"
    target = bench.folder / "out.tif"
    for label, image in bench.images.items():
        tifffile.imwrite(source, np.tile(image, (4, 4, 1)), tile=(512, 512), compression="zlib")
        ours, theirs = commands_in_turn(
            [*LUTGEN, "morph", "open", source, "-o", target],
            _best_script(TIFF_SCRIPT, source, target),
            3,
        )
        work = f"`morph open`, a TIFF of 192 MP, {label}"
        row(work, ours, "tifffile and OpenCV", theirs, at_most=1)
        row(f"{work}, memory", ours, "tifffile and OpenCV", theirs, at_most=0.333, of_memory=True)


def pages(bench: Bench) -> None:
    """Time `erase` and `select` on a scan that has red and blue ink."""
    if not bench.scan:
        return
    target = bench.folder / "out.png"
    for ink in "red", "blue":
        ours, theirs = commands_in_turn(
            [*LUTGEN, "erase", bench.scan, "--ink", ink, "-o", target],
            best_command(opencv_scripts([sys.executable, INPAINTING, bench.scan, ink, target])),
        )
        row(f"`erase --ink {ink}`", ours, "HSV mask and `cv2.inpaint`", theirs, at_most=1.5)
    colours = "--foreground", "crimson", "--background", "white,black,royalblue"
    select = [*LUTGEN, "morph", "select", bench.scan, "-o", target, *colours]
    warm = ["env", f"LUTGEN_CACHE={bench.folder / 'warm'}"]
    command(*warm, *select, "--above", 0, repeats=1)  # which needs ranks, and so builds the table
    ours, theirs = commands_in_turn(select, [*warm, *select])
    row("`morph select`, typed colours, empty cache", ours, "cached table", theirs, at_most=1.5)
