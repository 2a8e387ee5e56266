"""Install the lowest version of each dependency that we declare, and run the tests on them.

scripts/python scripts/check_lowest.py [PYTEST ARGUMENTS]
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


# The tests do not need these, and they ask for newer versions of their own dependencies.
LEFT_OUT = ("lutgen", "import-linter", "mypy", "ruff", "ziglang")


def requirements() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    declared = [*project["dependencies"], *extras["dask"], *extras["formats"]]
    floors = [re.match(r"(.+?)>=([\d.]+)", line.partition(";")[0]) for line in declared]
    lowest = [f"{floor[1]}=={floor[2]}" for floor in floors if floor]
    return lowest + [tool for tool in extras["dev"] if not tool.startswith(LEFT_OUT)]


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder, "clone")
        python = Path(folder, "venv/bin/python")
        subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        subprocess.run([sys.executable, "-m", "venv", python.parent.parent], check=True)
        install = [python, "-m", "pip", "install", "--quiet", "--editable", clone]
        if subprocess.call([*install, *requirements()]):
            return 1
        return subprocess.call([python, "-m", "pytest", "-q", "-n", "2", *sys.argv[1:]], cwd=clone)


if __name__ == "__main__":
    raise SystemExit(main())
