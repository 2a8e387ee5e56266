"""Run the examples in a page of the manual, as a reader would."""

import contextlib
import io
import re
import shlex
from pathlib import Path

from lutgen import cli
from support import ROOT


def blocks(page):
    """Return the language and the text of each code block."""
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", (ROOT / page).read_text("utf-8"))


def enter_clone(table):
    """Make the current folder look like a clone in which the default table has been built."""
    Path("examples").symlink_to(ROOT / "examples")
    Path("luts").mkdir()
    Path("luts/rec709-d65.h5").hardlink_to(table.path)


def run_python(code, variables):
    """Run a block, and check that each `print` gives what the comment beside it says."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, variables)
    assert printed.getvalue().splitlines() == re.findall(r"(?m)^print\(.*\)  # (.*)", code)


def commands(code):
    """Return the arguments of each lutgen command in a shell block."""
    lines = [shlex.split(line, comments=True) for line in code.splitlines()]
    return [words[1:] for words in lines if words and words[0].endswith("lutgen")]


def run_page(page, left_out=()):
    """Run a page's commands and Python in turn, and return the variables that it defines."""
    variables = {}
    for language, code in blocks(page):
        if language == "python":
            run_python(code, variables)
        elif language == "sh":
            for arguments in commands(code):
                if arguments[0] not in left_out:
                    assert cli.run(arguments) == 0, arguments
    return variables
