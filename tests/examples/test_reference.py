"""Each public function's help stands alone, and the reference page is made from it."""

import doctest
import inspect
import re
from runpy import run_path

import numpy as np
import pytest

import lutgen
import lutmorph
from support import ROOT

FUNCTIONS = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (lutmorph, lutgen)
    for name in package.__all__
    if inspect.isfunction(getattr(package, name))
}
pytestmark = pytest.mark.once


@pytest.mark.filterwarnings("ignore::lutgen.Notice")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_has_the_parameters_the_result_and_an_example(name, built, monkeypatch, tmp_path):
    text = inspect.getdoc(FUNCTIONS[name])
    heads = " ".join(re.findall(r"(?m)^(\S.*?)(?: : .*)?$(?=\n    )", text))
    for parameter in inspect.signature(FUNCTIONS[name]).parameters.values():
        is_filled_in = parameter.name == "options" and name in ("lutgen.build", "lutgen.morph")
        assert is_filled_in or parameter.name in re.findall(r"\w+", heads)
    assert "\nReturns\n" in text

    built(), built(levels=8)
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    assert name + "(" in "".join(one.source for one in example.examples)
    with np.printoptions(legacy=False):  # a test that imports colour-science changes this
        assert doctest.DocTestRunner().run(example).failed == 0


def test_the_page_is_current():
    script = run_path(str(ROOT / "scripts" / "write_reference.py"))
    is_current = script["PAGE"].read_text("utf-8") == script["page"]()
    assert is_current, "run scripts/python scripts/write_reference.py"
