"""Time table builds, loading, the command's start-up and the studies."""

import sys
from functools import partial

import h5py
import numpy as np
from measure import LUTGEN, Bench, call, command, commands_in_turn, row
from PIL import Image
from scipy.spatial.distance import cdist

import lutmorph
from lutgen.potential import cube
from lutgen.potential.charges import point_charges, point_sum
from lutgen.potential.extrema import find_extrema
from lutmorph.internal import map_threads


def build(bench: Bench) -> None:
    charges = point_charges(find_extrema(bench.table.gamut))
    blocks = cube.map_cube(lambda codes, lab: lab, bench.table.gamut)

    def with_cdist() -> None:
        for lab in blocks:
            # 512 points at a time was the fastest size.
            for points in np.ascontiguousarray(lab.T).reshape(-1, 512, 3):
                distances = cdist(points, charges[:, :3])
                np.reciprocal(distances, out=distances) @ charges[:, 3]

    theirs = call(with_cdist, 1, warm=False)
    ours = call(lambda: map_threads(partial(point_sum, charges), blocks), 3, warm=False)
    row("Summing 360 charges", ours, "blocked `cdist`", theirs, faster=8)
    row("`lutgen build`", bench.build, "blocked `cdist`", theirs, faster=3, under=1)


def orders(bench: Bench) -> None:
    plain = "hls-luminance hls-saturation hls-hue peters-hue hls-weighted-hue lexicographic linear"
    cases = [f"--order {name}" for name in (*plain.split(), "bit-mix", "distance")]
    cases += [
        "--order distance --metric delta-e",
        "--order multi-hue --hues 15:0.5,120:0.3,240:0.2",
    ]
    cases += ["--levels 16", "--levels 1000", "--charge #ff8800:-50 --weight", "--ring continuous"]
    for case in cases:
        ours = command(*LUTGEN, "build", *case.split(), "-o", bench.folder / "built.h5")
        row(f"`{case}`", ours, "default build", bench.build, 4 if "ring" in case else 2, under=1.5)


def devices(bench: Bench) -> None:
    default = [*LUTGEN, "build", "-o", bench.folder / "built.h5"]
    for path in bench.devices:
        flag = "--icc" if path.suffix in (".icc", ".icm") else "--measured"
        ours, theirs = commands_in_turn([*default, flag, path], default, 3)
        row(f"`build {flag} {path.name}`", ours, "default build", theirs, at_most=2)
        row("Its memory", ours, "default build", theirs, at_most=2, of_memory=True)


def start(bench: Bench) -> None:
    def read() -> None:
        with h5py.File(bench.table.path) as file:
            file["rank"][...]

    ours = call(partial(lutmorph.load, bench.table.path))
    row("`lutmorph.load`", ours, "reading `/rank`", call(read), faster=5)
    Image.fromarray(bench.mosaic[:256, :256]).save(small := bench.folder / "small.jpg")
    morph = *LUTGEN, "morph", "dilate", small, "-o", bench.folder / "small.png"

    theirs = command(sys.executable, "-c", "import numpy, h5py, PIL.Image, typer", repeats=11)
    row("`lutgen morph`, 256×256", command(*morph, repeats=11), "the imports", theirs, at_most=2)


def studies(bench: Bench) -> None:
    study = *LUTGEN, "study", "-o", bench.folder / "study"
    row("`lutgen study`", command(*study), "default build", bench.build, at_most=5)
    Image.fromarray(bench.mosaic[:500, :1000]).save(photo := bench.folder / "photo.png")
    ours = command(*study, "--image", photo)
    row("`lutgen study --image`, 0.5 MP", ours, "default build", bench.build, at_most=5)
    command(*LUTGEN, "build", "--white", "A", "-o", other := bench.folder / "a.h5", repeats=1)
    ours = command(*LUTGEN, "compare", bench.table.path, other)
    row("`lutgen compare`", ours, "default build", bench.build, at_most=2)
