"""Print a row of the scoreboard, and run a command as the docs show it."""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from PIL import Image


def row(job: str, measure: str, ours: str, rival: str, met: bool | None = None) -> None:
    """Print one row of the Markdown table, with whether the target was met if there is one."""
    verdict = "" if met is None else "met" if met else "**missed**"
    print(f"| {job} | {measure} | {ours} | {rival} | {verdict} |", flush=True)


def run(line: str, folder: Path) -> str:
    """Run a command line in a folder, and return what it printed on standard error."""
    words = [sys.executable, "-m", *shlex.split(line)]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(f"{line}\n{done.stderr}")
    return done.stderr


def load(path: Path, mode: str = "RGB") -> np.ndarray:
    return np.asarray(Image.open(path).convert(mode))


def save(path: Path, image: np.ndarray) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(image).save(path)


def fill(folder: Path, files: list[Path]) -> None:
    """Make a folder that contains copies of exactly these files."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for path in files:
        shutil.copy(path, folder)
