"""Find the files that an earlier commit could read or write, but this one cannot."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# It runs under either commit, so it uses only what every release has.
_TRIAL = """
import json, sys, tempfile, warnings
from pathlib import Path
import lutgen

warnings.simplefilter("ignore")
errors = {}
for source in map(Path, json.load(sys.stdin)):
    for deed, suffix in ("read", ".tif"), ("wrote", source.suffix):
        with tempfile.TemporaryDirectory() as folder:
            try:
                target = Path(folder, "out" + suffix)
                lutgen.morph("dilate", source, target, footprint="square:1", order="marginal")
            except Exception as error:
                errors[f"{deed} {source}"] = str(error)
print(json.dumps(errors))
"""


def _errors(tree: Path, files: list[Path]) -> dict[str, str]:
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(tree), str(tree / "runtime")])}
    names = json.dumps([str(path.resolve()) for path in files])
    command = [sys.executable, "-c", _TRIAL]
    printed = subprocess.check_output(command, input=names, text=True, env=environment, cwd=tree)
    return json.loads(printed.splitlines()[-1])


def fallen_out(files: list[Path], commit: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "x", "-C", folder], input=archive, check=True)
        earlier = _errors(Path(folder), files)
    now = _errors(ROOT, files)
    return [f"{commit} {deed}; now: {error}" for deed, error in now.items() if deed not in earlier]
