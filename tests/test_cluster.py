"""Dask clusters on loopback. These tests stand together so that they share one."""

import csv
import json
import os
import shutil
from pathlib import Path

import dask
import dask.array as da
import numpy as np
import pytest
import tifffile
import zarr
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal

import lutgen
import lutmorph as lm
from lutgen.pipeline import job
from lutgen.studies import sweeping
from lutgen.tables import cache

pytestmark = pytest.mark.filterwarnings(
    "ignore:Sending large graph", "ignore:Running on a single-machine"
)
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}


@pytest.fixture(scope="module", autouse=True)
def no_profiling():
    with dask.config.set({"distributed.worker.profile.enabled": False}):
        yield


@pytest.fixture(scope="module")
def cluster():
    """The address of a scheduler with two worker processes."""
    with LocalCluster(n_workers=2, **LOOPBACK) as local:
        yield local.scheduler_address


@pytest.fixture
def lazy_closing(table, photo, tmp_path):
    """Makes a lazy result with a table whose file is gone."""
    path = shutil.copy(table.path, tmp_path / "table.h5")
    loaded = lm.load(path)
    path.unlink()
    return lambda: lm.closing(da.from_array(photo, (64, 64, 3)), lm.disk(20), order=loaded)


@pytest.fixture
def closed(table, photo):
    return lm.closing(photo, lm.disk(20), order=table)


def test_on_an_adaptive_cluster_with_no_worker_yet(lazy_closing, closed):
    with LocalCluster(n_workers=0, **LOOPBACK) as local, Client(local):
        result = lazy_closing()
        local.adapt(minimum=0, maximum=1, interval="50ms")
        assert_array_equal(result.compute(), closed)


def test_a_lazy_result_outlives_workers_and_clients(cluster, lazy_closing, closed):
    with Client(cluster) as client:
        result = lazy_closing()
        assert_array_equal(result.compute(), closed)
        assert_array_equal(result.compute(scheduler="threads"), closed)
        client.restart_workers(list(client.scheduler_info()["workers"]))
        assert_array_equal(result.compute(), closed)
    assert_array_equal(result.compute(), closed)


def test_files_in_chunks(run, cluster, table, photo, monkeypatch):
    monkeypatch.setattr(job.Job, "_read_whole", lambda *_: pytest.fail("the image was read whole"))
    large = np.tile(photo, (9, 10, 1))[:2100, :2200]
    tifffile.imwrite("in.tif", large, tile=(256, 128))
    run(f"morph close in.tif -o out.zarr --scheduler {cluster}")
    run(f"morph close in.tif -o out.tif --scheduler {cluster}")
    for found in zarr.open_array("out.zarr")[...], tifffile.imread("out.tif"):
        assert_array_equal(found, lm.closing(large, order=table))
    said = run(f"morph level in.tif -o out.tif --scheduler {cluster}", status=1).err
    assert "whole image" in said


@pytest.mark.once
def test_sweep_resumes_and_runs_on_a_cluster(run, cluster, monkeypatch, tmp_path):
    monkeypatch.setenv("LUTGEN_CACHE", str(tmp_path / "cache"))
    Path("lamp.csv").write_text("".join(f"{nm},1\n" for nm in range(380, 781, 5)))
    line = "sweep --order distance --metric delta-e -o out"
    line += " --white D65,lamp.csv --temperatures 3000:3000:1"
    built, real = [], cache.table_of

    def interrupted(recipe):
        built.append(recipe.gamut.white)
        if len(built) == 2:
            raise KeyboardInterrupt
        return real(recipe)

    monkeypatch.setattr(cache, "table_of", interrupted)
    assert lutgen.cli.run(line.split()) == 130
    found = json.loads(run(f"{line} --json --scheduler {cluster}").out)
    assert len(built) == 2, "the cluster builds the rest"
    assert found["gamuts"] == ["rec709 D65", "rec709 lamp.csv", "rec709 3000K"]
    tau = np.array(found["kendall_tau"])
    assert 0.5 < tau[0, 2] < tau[0, 1] < tau[0, 0] == 1
    rows = list(csv.reader(Path("out/kendall-tau.csv").read_text().splitlines()))
    assert_array_equal(np.array(rows)[1:, 1:].astype(float), tau)
    monkeypatch.setattr(sweeping.correlation, "kendall_tau", None)
    assert json.loads(run(f"{line} --json").out) == found
    assert len(os.listdir("cache/tau")) == 3
