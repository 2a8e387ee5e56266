"""Compare each operator and command with what a user would otherwise run."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import cv2
import numpy as np
import peers
from measure import LUTGEN, Bench, Cost, command, commands_in_turn, duel, in_turn, row
from peers import Work, best_command, best_opencv
from PIL import Image

import lutgen
import lutmorph as lm

Case = tuple[str, Work, str, Work, float]
FIVE = np.ones((5, 5), np.uint8)
SCRIPT = """
import cv2, numpy, sys
image = cv2.imread(sys.argv[1])
cv2.imwrite(sys.argv[2], cv2.dilate(image, numpy.ones((5, 5), numpy.uint8)))
"""


def _many(work: Work) -> Work:
    return lambda: [work() for _ in range(1000)]


def _against_opencv(bench: Bench, image: np.ndarray) -> Iterator[Case]:
    """Yield the cases. Small dilations have no target: the table lookups alone cost more."""
    deep = image.astype(np.uint16) << 8 | bench.noise
    kinds = {"": image, ", 16-bit": deep, ", float32": deep / np.float32(65535)}
    dilate = partial(lm.dilation, footprint=FIVE, order=bench.with_levels)
    for label, pixels in kinds.items():
        theirs = best_opencv(partial(cv2.dilate, pixels, FIVE))
        yield f"Dilation{label}", partial(dilate, pixels), "`cv2.dilate`", theirs, 0
    for name, operator, peer, ways in (
        ("Opening", lm.opening, "OpenCV", peers.openings),
        ("Top-hat", lm.white_tophat, "OpenCV, per channel", peers.tophats),
        ("Top-hat", lm.white_tophat, "OpenCV, then ΔE", peers.tophats_in_delta_e),
        ("Gradient", lm.gradient, "OpenCV, per channel", peers.gradients),
    ):
        ours = partial(operator, image, FIVE, order=bench.with_levels)
        yield name, ours, peer, best_opencv(*ways(image, FIVE)), 0
    for side, bound in (3, 3), (5, 2), (31, 1):
        ours = partial(lm.median, image, side, order=bench.with_levels)
        theirs = best_opencv(partial(cv2.medianBlur, image, side))
        yield f"Median {side}×{side}", ours, "`cv2.medianBlur`", theirs, bound
    speckled = np.where(bench.noise[::-1, :, :1] < 26, bench.noise, image)
    for label, pixels in ("", image), (", 10% specks", speckled):
        ours = partial(lm.despeckle, pixels)
        theirs = best_opencv(partial(cv2.medianBlur, pixels, 5))
        yield f"`despeckle`{label}", ours, "`cv2.medianBlur`", theirs, 3
    small = image[1000:1064, 1000:1064].copy()
    ours = _many(partial(dilate, small))
    theirs = best_opencv(_many(partial(cv2.dilate, small, FIVE)))
    yield "1000 dilations of 64×64", ours, "`cv2.dilate`", theirs, 0


def _against_our_dilation(bench: Bench, image: np.ndarray) -> Iterator[Case]:
    dilate = partial(lm.dilation, image, FIVE, order=bench.with_levels)
    compact = bench.folder / "table.lmc"
    if not compact.exists():
        lutgen.export(bench.with_levels, compact)
    for name, ours, bound in (
        ("Toggle contrast", partial(lm.toggle_contrast, image, FIVE, order=bench.with_levels), 3),
        ("Marginal dilation", partial(dilate, order=lm.Marginal()), 3),
        ("White-distance dilation", partial(dilate, order=lm.WhiteDistance()), 3),
        ("Dilation, compact table", partial(dilate, order=lm.load(compact)), 1.4),
    ):
        yield name, ours, "table dilation", dilate, bound


def operators(bench: Bench) -> None:
    for label, image in bench.images.items():
        for cases in _against_opencv(bench, image), _against_our_dilation(bench, image):
            for name, ours, peer, theirs, bound in cases:
                mine, other = duel(ours, theirs, 1 if "31" in name else 5)
                row(f"{name}, {label}", mine, peer, other, at_most=bound)


def morph_command(bench: Bench) -> None:
    source = bench.folder / "in.jpg"
    result = bench.folder / "out.png"
    for label, image in bench.images.items():
        Image.fromarray(image).save(source, quality=92)
        scripts = peers.opencv_scripts([sys.executable, "-c", SCRIPT, source, f"{result}.png"])
        dilate = [*LUTGEN, "morph", "dilate", source, "-o", result]
        ours, theirs = commands_in_turn(dilate, best_command(scripts))
        row(f"`lutgen morph`, JPEG to PNG, {label}", ours, "an OpenCV script", theirs, at_most=1.2)
        sizes = result.stat().st_size, len(cv2.imencode(".png", cv2.imread(str(result)))[1])
        ours, theirs = (Cost(0, size) for size in sizes)
        row(f"The size of that PNG, {label}", ours, "OpenCV's", theirs, at_most=1, of_memory=True)


def imagemagick(bench: Bench) -> None:
    """Compare with DilateIntensity, which also invents no colours. PPM needs no decoding."""
    program = shutil.which("magick") or shutil.which("convert")
    if not program:
        raise SystemExit("this section needs ImageMagick")
    source = bench.folder / "in.ppm"
    result = bench.folder / "out.ppm"
    dilate = [*LUTGEN, "morph", "dilate", source, "-o", result]
    peer = [program, source, "-morphology", "DilateIntensity", "Square:2", f"{result}.ppm"]
    for label, image in bench.images.items():
        Image.fromarray(image).save(source)
        fastest = best_command(peers.with_thread_counts("MAGICK_THREAD_LIMIT", peer))
        ours, theirs = commands_in_turn(dilate, fastest)
        work = f"`morph dilate`, a PPM of 12 MP, {label}"
        row(work, ours, "ImageMagick's `DilateIntensity`", theirs, at_most=0.25)


TIMED_FILTER = """
import sys, time, numpy, lutmorph
image, table = numpy.load(sys.argv[1]), lutmorph.load(sys.argv[2])
start = time.perf_counter()
lutmorph.area_opening(image, order=table) if sys.argv[3] == "area" else lutmorph.levelling(image)
print(time.perf_counter() - start)
"""


def release(bench: Bench) -> None:
    """Compare with an earlier release, which is installed in its own environment."""
    if not bench.earlier_python:
        return
    pythons = sys.executable, bench.earlier_python
    build = "-P", "-m", "lutgen", "build", "-o", bench.folder / "built.h5"
    ours, theirs = (partial(command, python, *build, repeats=1) for python in pythons)
    mine, other = in_turn(ours, theirs)
    row("`lutgen build`", mine, "the earlier release", other, at_most=0.45)

    def timed(python: str, name: str) -> Cost:
        words = python, "-P", "-c", TIMED_FILTER, bench.folder / "in.npy", bench.table.path, name
        return Cost(float(subprocess.check_output([str(word) for word in words])))

    for label, image in bench.images.items():
        np.save(bench.folder / "in.npy", image)
        for name in "area", "levelling":
            mine, other = in_turn(*(partial(timed, python, name) for python in pythons))
            row(f"The {name} filter, {label}", mine, "the earlier release", other, at_most=0.5)
