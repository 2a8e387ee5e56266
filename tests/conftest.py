import gc
import math
import os
import shutil
import warnings
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

import lutgen
import lutmorph
from lutgen.pipeline import blocks, job
from lutgen.tables.recipe import resolve
from support import PATHS

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    # For each code path, each with examples of its own.
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection():
    gc.disable()


def pytest_collection_finish():
    """The libraries' objects live as long as the run, so the collector need not walk them."""
    gc.freeze()
    gc.enable()


@pytest.fixture(scope="session", autouse=True)
def cache(tmp_path_factory):
    """One cache for all processes of a run, so that each table is built once."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    folder = Path(os.environ.get("LUTGEN_TEST_CACHE") or shared / "cache")
    folder.mkdir(exist_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LUTGEN_CACHE", str(folder))
        patch.setenv("LUTGEN_CACHE_LIMIT", "20GB")
        yield folder


@contextmanager
def fastest_path():
    """A shared table may first be asked for by a test that runs on the NumPy path."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("LUTMORPH_ISA", raising=False)
        yield


@pytest.fixture(scope="session")
def built(cache):
    """``lutgen.table``, for which a process waits if another is building the same one."""

    def table_for(**options):
        lock = cache / f"{resolve(options).fingerprint()}.lock"
        with (
            FileLock(lock),
            fastest_path(),
            warnings.catch_warnings(action="ignore", category=lutgen.Notice),
        ):
            return lutgen.table(**options)

    return table_for


@pytest.fixture
def shared_builds(built, monkeypatch):
    """For tests of what surrounds a build: it gives the shared table of its recipe, if asked."""

    def share(**options):
        table = built(**options)
        fingerprint = resolve(options).fingerprint()

        def table_of(recipe):
            assert recipe.fingerprint() == fingerprint
            return table

        monkeypatch.setattr("lutgen.tables.builder.table_of", table_of)
        monkeypatch.setattr("lutgen.tables.cache.table_of", table_of)

    return share


@pytest.fixture(scope="session")
def table(built):
    """The default table, loaded from its file."""
    return built()


@pytest.fixture(scope="session")
def exported(cache, built):
    """The path of an export, made once for all processes."""

    def path_for(name, size=None, **options):
        with FileLock(cache / f"{name}.lock"), fastest_path():
            if not (cache / name).exists():
                lutgen.export(built(**options), cache / name, size=size)
        return cache / name

    return path_for


@pytest.fixture(scope="session")
def hald(exported):
    return exported("hald.png")


@pytest.fixture(scope="session")
def compact(exported):
    return lutmorph.load(exported("default.lmc"))


@pytest.fixture(scope="session")
def compact_with_levels(exported):
    return lutmorph.load(exported("photographs.lmc", levels=8))


@pytest.fixture(params=PATHS)
def isa(request, monkeypatch):
    """Run once on each code path that this machine has."""
    monkeypatch.setenv("LUTMORPH_ISA", request.param)
    return request.param


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture(scope="session")
def photo():
    from skimage import data

    image = np.ascontiguousarray(data.astronaut()[::2, 20:480:2])
    image.flags.writeable = False
    return image


@pytest.fixture(scope="session")
def program():
    """Find a system program. Without it a test skips, except in CI."""

    def find(*names):
        path = next(filter(None, map(shutil.which, names)), None)
        if not path:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
        return path

    return find


@pytest.fixture
def browser(program):
    """A page in headless Chromium."""
    from playwright.sync_api import sync_playwright

    path = program("chromium", "chromium-browser", "google-chrome")
    quiet = ["background-networking", "component-update", "quic", "sync"]
    arguments = ["--enable-unsafe-swiftshader", *(f"--disable-{name}" for name in quiet)]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=arguments)
        yield chromium.new_page()
        chromium.close()


@pytest.fixture
def run(capsys, monkeypatch, tmp_path, table):
    """Run a command line in a scratch folder, with the default table in the cache."""
    from lutgen import cli

    # Lines of progress come by the clock, and what a test sees must not.
    monkeypatch.setattr(cli.console, "_SECONDS_BETWEEN_LINES", math.inf)

    def command(line, *more, status=0):
        found = cli.run([*line.split(), *map(str, more)])
        printed = capsys.readouterr()
        assert found == status, printed.err
        if status:
            assert "error: " in printed.err
        return printed

    monkeypatch.chdir(tmp_path)
    return command


@pytest.fixture(params=["whole", "in chunks"])
def whole_or_in_chunks(request, monkeypatch):
    if request.param == "in chunks":
        monkeypatch.setattr(job, "WHOLE_PIXELS", 0)
        monkeypatch.setattr(blocks, "_WIDEST_WHOLE", 64)
        monkeypatch.setattr(job.Job, "_read_whole", lambda *_: pytest.fail("it was read whole"))
