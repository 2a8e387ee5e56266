"""Run the code in a page of the manual, so that its images show what that code computes."""

import contextlib
import re
import tempfile
from pathlib import Path

import lutgen

ROOT = Path(__file__).resolve().parents[2]


def code_blocks(page: str, language: str) -> list[str]:
    text = (ROOT / page).read_text("utf-8")
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)


def variables_of(page: str) -> dict:
    """Run a page's Python in a scratch folder, and return the variables that it defines."""
    variables = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("examples").symlink_to(ROOT / "examples")
        Path("luts").mkdir()
        Path("luts/rec709-d65.h5").symlink_to(lutgen.table().path)
        for block in code_blocks(page, "python"):
            exec(block, variables)
    return variables
