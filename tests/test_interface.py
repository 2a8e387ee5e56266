"""Released programs must keep working, so the public signatures are on record."""

import inspect
import subprocess
import sys

import typer

import lutgen
import lutmorph
from lutgen.base import native
from lutgen.cli import application
from support import ROOT


def interface():
    for module in lutmorph, lutgen:
        for name in module.__all__:
            yield from describe(f"{module.__name__}.{name}", getattr(module, name))
    for name, command in typer.main.get_command(application()).commands.items():
        flags = (flag for one in command.params for flag in one.opts if flag.startswith("-"))
        yield f"lutgen {name} {' '.join(sorted(flags))}"


def describe(name, thing):
    if inspect.isfunction(thing):
        signature = inspect.signature(thing)
        bare = [one.replace(annotation=one.empty) for one in signature.parameters.values()]
        yield f"{name}{inspect.Signature(bare)}"
        return
    yield name
    if inspect.isclass(thing):
        for member in sorted({*vars(thing), *getattr(thing, "__annotations__", ())}):
            if not member.startswith("_"):
                yield from describe(f"{name}.{member}", vars(thing).get(member))


RECORD = (ROOT / "tests" / "data" / "interface.txt").read_text().splitlines()


def signature_of(line):
    scope = {}
    exec(f"def f({line.partition('(')[2]}: pass", scope)
    return inspect.signature(scope["f"])


def serves(now, then):
    """Whether a program that was written against the line `then` works with the line `now`."""
    if then.startswith("lutgen "):
        return now.split()[:2] == then.split()[:2] and set(then.split()) <= set(now.split())
    if "(" not in then or now.partition("(")[0] != then.partition("(")[0]:
        return now == then
    new, old = (signature_of(line).parameters for line in (now, then))
    by_place = [name for name, one in old.items() if one.kind is one.POSITIONAL_OR_KEYWORD]
    kept = all(
        name in new and new[name].kind == one.kind and one.default in (one.empty, new[name].default)
        for name, one in old.items()
    )
    optional = all(
        new[name].default is not inspect.Parameter.empty for name in new.keys() - old.keys()
    )
    return kept and optional and list(new)[: len(by_place)] == by_place


def test_the_interface_is_on_record():
    """Append to the record as the interface grows; never take from it."""
    assert [line for line in interface() if line not in RECORD] == []


def test_all_that_is_on_record_still_works():
    current = list(interface())
    assert [then for then in RECORD if not any(serves(now, then) for now in current)] == []


def test_a_break_would_be_seen():
    assert serves("f(a, b=1, *, c=None, d=2)", "f(a, b=1, *, c)")
    for broken in "f(b=1, a=0)", "f(a, b=2)", "f(a)", "f(a, b=1, *, c)", "g(a, b=1)":
        assert not serves(broken, "f(a, b=1)")
    assert not serves("lutgen info --json", "lutgen info --json --toml")


def test_the_kernels_are_compiled(program, monkeypatch):
    """A compile error does not fail the install, so it must fail here."""
    program("cc")
    monkeypatch.delenv("LUTMORPH_ISA", raising=False)
    assert native.compiled()


def imported_by(statement):
    script = f"{statement}; import sys; print(*sys.modules)"
    names = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    return {name.partition(".")[0] for name in names}


def test_the_runtime_needs_only_numpy_and_h5py():
    extra = imported_by("import lutmorph") - imported_by("import numpy, h5py")
    assert extra - set(sys.stdlib_module_names) == {"lutmorph"}


def test_the_command_starts_without_the_slow_libraries():
    assert not imported_by("import lutgen.cli.morph") & {"colour", "scipy", "matplotlib", "dask"}
