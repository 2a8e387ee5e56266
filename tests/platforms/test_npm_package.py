"""The tarball, installed in an empty folder, gives Python's bytes."""

import base64
import functools
import json
import shutil
import subprocess
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest

import lutmorph as lm
from support import ROOT

pytestmark = pytest.mark.platforms
ODD = [1, 1, 0, 0, 0, 1, 0, 0, 1, 0, 1, 1]
FOOTPRINTS = [
    (None, 5),
    ({"disk": 3}, lm.disk(3)),
    ({"square": 4}, 4),
    ({"width": 7, "height": 2}, (2, 7)),
    ({"width": 4, "height": 3, "mask": ODD}, np.reshape(ODD, (3, 4))),
]
WINDOWED = {
    "erode": lm.erosion,
    "dilate": lm.dilation,
    "open": lm.opening,
    "close": lm.closing,
    "median": lm.median,
    "whiteTophat": lm.white_tophat,
    "blackTophat": lm.black_tophat,
    "gradient": lm.gradient,
}
ERRORS = [
    ("dilate", "rgba", {"disc": 3}, "got disc"),
    ("dilate", "rgba", 3, "expected options such as"),
    ("dilate", "rgba", {"disk": 2.5}, "a whole number from 0"),
    ("dilate", "rgba", {"disk": 2, "square": 3}, "expected one footprint"),
    ("dilate", "rgba", {"width": 1, "height": 2, "mask": [0, 0]}, "the footprint is empty"),
    ("dilate", "cut", None, "for each of 61×48 pixels"),
    ("select", "rgba", None, "or a learned table"),
    ("fill", "rgba", {"holes": [1, 0]}, "one value for each of 61×47"),
    ("fill", "rgb", None, "needs its holes"),
    ("sieve", "rgba", {"connectivity": 6}, "connectivity 4 or 8"),
]


@pytest.fixture(scope="module")
def images(photo):
    rgb = photo[60:107, 80:141].copy()
    rgb[::7, ::9] = 0, 255, 0
    rgba = np.dstack([rgb, rgb[..., 2] | 1])
    rgba[20:30, 20:40, 3] = 0
    return {"rgb": rgb, "rgba": rgba, "labels": rgb & 192}


def calls_and_results(images, table):
    rgba = images["rgba"]
    for name, operator in WINDOWED.items():
        for given, footprint in FOOTPRINTS:
            yield (name, "rgba", given), operator(rgba, footprint, order=table)
    for length in 1, 2, 6, 9, 11:
        for angle in -100, 0, 30, 45, 60, 90, 135, 161.5, 225:
            wanted = lm.dilation(images["rgb"], lm.line(length, angle), order=table)
            yield ("dilate", "rgb", {"line": length, "angle": angle}), wanted
    holes = lm.select(rgba, order=table, above=9_000_000)
    yield ("select", "rgba", {"above": 9_000_000}), holes
    yield ("remove", "rgba", {"above": 9_000_000}), lm.remove(rgba, order=table, above=9_000_000)
    yield ("fill", "rgba", None), lm.fill(rgba)
    listed = {"holes": holes.ravel().tolist(), "grow": 2}
    yield ("fill", "rgba", listed), lm.fill(rgba, holes, grow=2)
    yield ("sieve", "labels", None), lm.sieve(images["labels"])
    yield ("sieve", "labels", {"area": 5, "connectivity": 8}), lm.sieve(images["labels"], 5, 8)
    yield ("despeckle", "rgba", None), lm.despeckle(rgba)
    yield ("stretch", "rgba", None), lm.stretch(rgba)


def encoded(array):
    return base64.b64encode(array.tobytes()).decode()


@pytest.fixture(scope="module")
def app(tmp_path_factory, program, images, compact):
    npm = program("npm")
    folder = tmp_path_factory.mktemp("npm") / "app"
    shutil.copytree(Path(__file__).with_name("js"), folder)
    (folder / "package.json").write_text('{"type": "module"}')
    subprocess.run([npm, "pack", "--pack-destination", folder], cwd=ROOT / "runtime/js", check=True)
    wanted = [f"./lutmorph-{lm.__version__}.tgz", "vite@7", "typescript@5", "esbuild"]
    subprocess.run([npm, "install", "--no-audit", "--no-fund", *wanted], cwd=folder, check=True)

    described = {
        name: {"data": encoded(image), "width": 61, "height": 47} for name, image in images.items()
    }
    described["cut"] = described["rgba"] | {"height": 48}
    calls = [call for call, _ in calls_and_results(images, compact)]
    calls += [*(call[:3] for call in ERRORS), ("ranks", "rgb", None)]
    (folder / "public").mkdir()
    (folder / "public" / "plan.json").write_text(json.dumps({"images": described, "calls": calls}))
    shutil.copy(compact.path, folder / "public" / "table.lmc")
    return folder


def check(found, images, table):
    wanted = list(calls_and_results(images, table))
    for result, (call, array) in zip(found[: len(wanted)], wanted, strict=True):
        same = result.get("bytes") == encoded(array)
        assert same, (call, result.get("error"))
    for result, (*_, message) in zip(found[len(wanted) : -1], ERRORS, strict=True):
        assert message in result["error"]
    if table.path.suffix == ".lmc":
        assert "holds no ranks" in found[-1]["error"]
    else:
        assert found[-1]["bytes"] == encoded(table.to_ranks(images["rgb"]))


def test_under_node(app, images, compact, table, exported):
    for path, order in (compact.path, compact), (exported("default.raw"), table):
        printed = subprocess.check_output(["node", "node.js", path], cwd=app)
        check(json.loads(printed), images, order)
    refused = subprocess.run(["node", "node.js", "index.html"], cwd=app, capture_output=True)
    assert b"Error: not a raw table nor a compact one" in refused.stderr


@pytest.mark.parametrize("kind, suffix", [("cjs", "cjs"), ("esm", "mjs")])
def test_a_bundle_for_node_asks_for_the_wasm_and_works_with_it(app, compact, kind, suffix):
    bundle = f"bundles/app.{suffix}"
    options = f"--bundle --platform=node --format={kind} --outfile={bundle} --log-level=error"
    esbuild = ["npx", "--no", "--", "esbuild", "bundled.js", *options.split()]
    subprocess.run(esbuild, cwd=app, check=True)
    failed = subprocess.run(["node", bundle], cwd=app, capture_output=True, text=True)
    assert "pass its bytes as { wasm }" in failed.stderr
    wasm = "node_modules/lutmorph/lutmorph.wasm"
    printed = subprocess.check_output(["node", bundle, wasm], cwd=app)
    image = (np.arange(8 * 8 * 3) * 37).astype(np.uint8).reshape(8, 8, 3)
    assert json.loads(printed) == lm.dilation(image, 3, order=compact).ravel().tolist()


def test_a_thousand_frames_leak_nothing(app):
    early, late, thrown = subprocess.check_output(["node", "frames.js"], cwd=app).split()
    assert (late, thrown) == (early, b"3000")


def test_in_a_vite_app_and_its_worker(app, browser, images, compact):
    with subprocess.Popen(["node", "serve.js"], cwd=app, stdout=subprocess.PIPE) as servers:
        try:
            live, built = servers.stdout.readline().decode().split()
            for address in live, built:
                browser.goto(address)
                for found in browser.evaluate("window.found"):
                    check(found, images, compact)
                    assert found[0]["kind"] == "ImageData"
        finally:
            servers.terminate()


def test_in_a_page_and_a_worker_with_no_bundler(app, browser, images, compact, tmp_path):
    shutil.copytree(app / "public", tmp_path, dirs_exist_ok=True)
    shutil.copytree(app / "node_modules" / "lutmorph", tmp_path / "lutmorph")
    for name in "index.html", "worker.js", "calls.js":
        text = (app / name).read_text().replace('"lutmorph"', '"./lutmorph/index.js"')
        (tmp_path / name).write_text(text)
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            browser.goto(f"http://127.0.0.1:{server.server_port}/")
            in_page, in_worker = browser.evaluate("window.found")
        finally:
            server.shutdown()
    check(in_page, images, compact)
    check(in_worker, images, compact)


def test_the_types(app):
    options = "--noEmit --strict --module nodenext --target es2022 --lib es2022,dom"
    subprocess.run(["npx", "--no", "--", "tsc", *options.split(), "typed.ts"], cwd=app, check=True)
