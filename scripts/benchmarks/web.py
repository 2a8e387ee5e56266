"""Compare the npm package with OpenCV.js under node. OpenCV.js is installed from npm."""

import json
import shutil
import subprocess
from pathlib import Path

from measure import Bench, Cost, row

import lutgen

PACKAGE = Path(__file__).parents[2] / "runtime" / "js"


def webassembly(bench: Bench) -> None:
    work = bench.folder / "web"
    shutil.copytree(PACKAGE, work / "package")
    shutil.copy(Path(__file__).with_name("web.mjs"), work)
    install = ["npm", "install", "--prefix", work, "./package", "@techstark/opencv-js"]
    subprocess.run(install, cwd=work, check=True, capture_output=True)
    tables = {
        "a compact table": (bench.table, "default.lmc"),
        "a compact table with levels": (lutgen.table(levels=8), "levels.lmc"),
        "a raw table": (bench.table, "default.raw"),
    }
    for kind, (table, name) in tables.items():
        lutgen.export(table, work / name)
        for label, image in bench.images.items():
            (work / "frame.rgb").write_bytes(image[960:2040, 1040:2960].tobytes())
            printed = subprocess.check_output(["node", "web.mjs", name, "frame.rgb"], cwd=work)
            ours, theirs = map(Cost, json.loads(printed))
            work_done = f"WebAssembly: dilation of 1920×1080, {kind}, {label}"
            row(work_done, ours, "OpenCV.js", theirs, at_most=0.8)
