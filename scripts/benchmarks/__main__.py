"""Time lutgen and its peers in turn, and print the ratios of the median times."""

import argparse
import compileall
import os
import platform
import tempfile
import warnings
from pathlib import Path

import coverage
import crossover
import everyday
import files
import generator
import operators
import patches
import scale
import targets
import volumes
import web
from measure import Bench

import lutgen
import lutmorph
from lutmorph.internal import native

SECTIONS = {
    "operators": targets.operators,
    "command": targets.morph_command,
    "imagemagick": targets.imagemagick,
    "footprints": crossover.footprints,
    "layouts": everyday.layouts,
    "repairs": everyday.repairs,
    "folder": files.folder,
    "tiles": files.tiles,
    "within": files.within,
    "sweep": files.sweep,
    "tiff": files.large_tiff,
    "pages": files.pages,
    "web": web.webassembly,
    "release": targets.release,
    "build": generator.build,
    "orders": generator.orders,
    "devices": generator.devices,
    "patches": patches.checking,
    "start": generator.start,
    "flat": operators.flat,
    "filters": operators.filters,
    "balls": volumes.balls,
    "volume-memory": volumes.memory,
    "ranks": volumes.rank_colours,
    "sizes": scale.sizes,
    "disk": scale.disk,
    "studies": generator.studies,
    "coverage": coverage.against_argyll,
    "coverage-images": coverage.many_images,
}


def main() -> None:
    parser = argparse.ArgumentParser("benchmark", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--photos", type=Path, help="A folder of photographs. Default: a mosaic.")
    parser.add_argument("--earlier-python", help="A Python that has release 0.1.0 installed.")
    parser.add_argument("--scan", type=Path, help="A scanned page with red and blue ink.")
    parser.add_argument("--device", type=Path, action="append", help="A profile, or patches.")
    arguments = parser.parse_args()
    chosen = arguments.sections or list(SECTIONS)
    unknown = set(chosen) - set(SECTIONS)
    if unknown:
        parser.error(f"no section {unknown.pop()}")
    print(f"{platform.machine()}, {lutmorph.isa()}, {native.threads()} threads\n")
    print("| Work | Ours | Peak memory | Peer | Its figure | Ratio | Target |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["LUTGEN_CACHE"] = str(folder / "cache")
        with warnings.catch_warnings(action="ignore"):
            table = lutgen.table()
        # As after an ordinary install, the bytecode is compiled.
        for package in lutgen, lutmorph:
            compileall.compile_dir(package.__path__[0], quiet=1)
        given = arguments.photos, arguments.earlier_python, arguments.scan, arguments.device or ()
        bench = Bench(folder, table, *given)
        for section in chosen:
            SECTIONS[section](bench)


main()
