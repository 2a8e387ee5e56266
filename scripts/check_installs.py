"""Install the committed project in each way, outside the checkout, and run the main job.

    scripts/python scripts/check_installs.py python3.11 python3.12 python3.13

For each Python: a wheel, an sdist, a git URL and the runtime alone. For the first, also an
sdist with no compiler. All must give the standard table's digest and the same image.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
from PIL import Image
from skimage import data

ROOT = Path(__file__).resolve().parent.parent
RUNTIME_JOB = """
import importlib.metadata as metadata, importlib.resources as resources, lutmorph, numpy
names = {one.name.lower() for one in metadata.distributions()} - {"pip", "setuptools"}
assert names == {"lutmorph", "numpy", "h5py"}, names
assert (resources.files("lutmorph") / "py.typed").is_file() and lutmorph.isa() != "numpy"
table = lutmorph.load("luts/rec709-d65.h5")
numpy.save("out.npy", lutmorph.dilation(numpy.load("in.npy"), lutmorph.disk(5), order=table))
"""


def run(*words: object, **environment: str) -> str:
    done = subprocess.run(
        list(map(str, words)), env=os.environ | environment, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"failed: {' '.join(map(str, words))}\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def main_job(lutgen: Path, compiled: bool) -> None:
    digest = tomllib.loads((ROOT / "luts" / "rec709-d65.toml").read_text())["digest"]
    said = run(lutgen, "build", "--white", "D65", "--primaries", "rec709")
    if digest not in said or said.count("kernels were not compiled") != (not compiled):
        sys.exit(f"unexpected output:\n{said}")
    options = "--footprint", "disk:5", "--lut", "luts/rec709-d65.h5"
    run(lutgen, "morph", "dilate", "in.png", "-o", "out.png", *options)
    np.save("out.npy", Image.open("out.png"))


def main() -> None:
    os.chdir((folder := tempfile.TemporaryDirectory()).name)
    run("git", "clone", ROOT, "clone")
    run(sys.executable, "-m", "build", "--sdist", "-o", "dist", "clone")
    (sdist,) = Path("dist").glob("*.tar.gz")
    Image.fromarray(data.coffee()).save("in.png")
    np.save("in.npy", data.coffee())
    pictures = set()

    def passed(python: str, way: str) -> None:
        pictures.add(np.load("out.npy").tobytes())
        os.remove("out.npy")
        if len(pictures) > 1:
            sys.exit(f"{python}, {way}: another picture")
        print(f"ok: {run(python, '--version').strip()}, {way}", flush=True)

    for i, python in enumerate(sys.argv[1:] or [sys.executable]):
        run(python, "-m", "venv", f"env{i}")
        pip = Path(f"env{i}/bin/pip")
        lutgen = Path(f"env{i}/bin/lutgen")
        run(pip, "wheel", "--no-deps", "-w", f"wheel{i}", sdist)
        ways = {"wheel": next(Path(f"wheel{i}").glob("*.whl")), "sdist": sdist}
        ways |= {"git URL": f"git+{ROOT.as_uri()}", **({} if i else {"no compiler": sdist})}
        for way, source in ways.items():
            compiler = {"CC": "no-such-compiler"} if way == "no compiler" else {}
            run(pip, "uninstall", "-y", "lutgen")
            run(pip, "install", "--no-cache-dir", source, **compiler)
            main_job(lutgen, compiled=not compiler)
            passed(python, way)
        run(python, "-m", "venv", f"runtime{i}")
        run(f"runtime{i}/bin/pip", "install", "./clone/runtime")
        run(f"runtime{i}/bin/python", "-c", RUNTIME_JOB)
        passed(python, "runtime alone")
    folder.cleanup()


if __name__ == "__main__":
    main()
