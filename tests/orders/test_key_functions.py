"""A user's key function gives the right order, or an error that says why it cannot."""

import pickle
import sys
import types
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lutgen
import lutmorph as lm
from lutgen.tables import cache
from lutgen.tables.recipe import resolve

LUMA = np.array([0.3, 0.6, 0.1])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(**files):
    for name, text in files.items():
        path = Path(name.replace("__", "/") + ".py")
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)


def highest(order):
    """Return the channel of the primary that wins."""
    primaries = 255 * np.eye(3, dtype=np.uint8)[None]
    return int(lm.dilation(primaries, order=lutgen.exact(order=order))[0, 1].argmax())


def entry():
    return cache.entry(resolve({"order": "keys.py:key"}))


@pytest.mark.once
def test_a_changed_data_file_gives_a_new_table(run, monkeypatch, photo):
    monkeypatch.setenv("LUTGEN_CACHE", "cache")
    write(keys="import numpy as np\ndef key(c): return c @ np.loadtxt('w.txt')")
    np.save("in.npy", photo[:40, :40])
    for weights, channel, builds in ("1 0 0", 0, True), ("0 0 1", 2, True), ("1 0 0", 0, False):
        Path("w.txt").write_text(weights)
        said = run("morph dilate in.npy -o out.npy --order keys.py:key").err
        assert ("building" in said) == builds
        wanted = lm.dilation(photo[:40, :40], order=lm.Marginal())
        assert_array_equal(np.load("out.npy")[..., channel], wanted[..., channel])


def test_the_cache_sees_a_change_to_any_key(monkeypatch):
    write(keys="import os\ndef key(c): return c[:, 0], c[:, int(os.environ['SECOND'])]")
    entries = []
    for second in "121":
        monkeypatch.setenv("SECOND", second)
        entries.append(entry())
    assert entries[0] == entries[2] != entries[1]


@pytest.mark.parametrize(
    ("name", "text", "load"),
    [
        ("helper.py", "TOP = {}", "from helper import TOP"),
        ("top.json", "{}", "import json; TOP = json.load(open('top.json'))"),
    ],
)
def test_the_cache_sees_a_change_to_one_colour(name, text, load):
    write(keys=f"{load}\ndef key(c): open('log', 'a').write('x'); return (c == TOP).all(axis=1)")
    entries = []
    for top in [1, 2, 3], [3, 2, 1], [1, 2, 3]:
        Path(name).write_text(text.format(top))
        entries.append(entry())
    assert entries[0] == entries[2] != entries[1]


def test_the_cache_sees_a_file_that_a_c_library_reads():
    load = "import h5py\nwith h5py.File('top.h5') as file: TOP = file['top'][:]"
    write(keys=f"{load}\ndef key(c): return (c == TOP).all(axis=1)")
    entries = []
    for top in [13, 77, 201], [14, 99, 33]:
        with h5py.File("top.h5", "w") as file:
            file["top"] = top
        entries.append(entry())
    assert entries[0] != entries[1] == entry()


DEPENDENT = {
    "range": lambda c: (c @ LUMA - (c @ LUMA).min()) / np.ptp(c @ LUMA),
    "maximum": lambda c: c[:, 0] / c.max(),
    "mean": lambda c: np.linalg.norm(c - c.mean(axis=0), axis=1),
    "rank": lambda c: (c @ LUMA).argsort().argsort(),
    "median": lambda c: c[:, 1] > np.median(c[:, 1]),
    "clipped": lambda c: np.clip(c[:, 0], *np.percentile(c[:, 0], [1, 99])),
    "second key": lambda c: (c[:, 0], c[:, 1] / c[:, 1].sum()),
    "length": lambda c: c[:, 0] / len(c),
    "place": lambda c: np.arange(len(c)),
    "random": lambda c: np.random.default_rng().random(len(c)),
    "tiny": lambda c: 1e-20 * c[:, 0] / c.std(),
}


@pytest.mark.parametrize("make", [lutgen.build, lutgen.exact])
@pytest.mark.parametrize("name", DEPENDENT)
def test_a_key_that_depends_on_its_batch_is_refused(make, name):
    with pytest.raises(ValueError, match="must depend on its own colour alone"):
        make(order=DEPENDENT[name])


def into_a_buffer(c, buffer=np.empty(1 << 18)):  # noqa: B008
    return np.subtract(c[:, 0], c[:, 2], out=buffer[: len(c)])


def in_place(c):
    c[:, 0] -= c[:, 2]
    return c[:, 0]


def red_or_zero(r):
    return 0 if r < 100 else r / 255


@pytest.mark.parametrize(
    ("function", "same"),
    [
        (into_a_buffer, lambda r, g, b: r - b),
        (in_place, lambda r, g, b: r - b),
        (lambda c: [red_or_zero(r) for r in c[:, 0].tolist()], lambda r, g, b: r * (r >= 100)),
        (
            lambda c: (c[:, 1] > 9, np.array([red_or_zero(r) for r in c[:, 0].tolist()])),
            lambda r, g, b: 256 * (g > 9) + r * (r >= 100),
        ),
        (lambda c: np.float32(c) @ np.float32([1, 2, 4]), lambda r, g, b: r + 2 * g + 4 * b),
        (lambda c: np.where(c[:, 0] > 0, -1 / c[:, 0], -np.inf), lambda r, g, b: r),
    ],
)
def test_ordinary_habits_give_the_right_order(function, same):
    colours = np.indices((64, 64, 32)).reshape(3, -1).T * [4, 4, 8]  # two blocks
    found = lutgen.exact(order=function).sort(colours.astype(np.uint8))
    assert_array_equal(found, np.argsort(same(*colours.T), kind="stable"))


@pytest.mark.parametrize("zero_below", [1, 100, 250])
def test_np_vectorize_never_truncates_silently(zero_below):
    """It takes its type from the first colour of each batch."""
    reds = np.vectorize(lambda r: 0 if r < zero_below else r / 256)
    colours = np.uint8([[0, 9, 9], [255, 0, 0], [254, 0, 0]])
    try:
        found = lutgen.exact(order=lambda c: -reds(c[:, 0])).sort(colours)
    except ValueError as error:
        assert "astype(float)" in str(error)
    else:
        assert found.tolist() == [1, 2, 0]


def test_exact_takes_a_key_that_knows_only_the_images_colours():
    heights = {(9, 9, 9): 2, (200, 0, 0): 1, (0, 200, 0): 0}
    image = np.uint8([list(heights)])

    def looked_up(colours):
        return np.array([heights[tuple(colour)] for colour in colours.tolist()])

    dilated = lm.dilation(image, order=lutgen.exact(order=looked_up))
    assert (dilated == 9).all()
    with pytest.raises(ValueError, match="its own colour alone"):
        lm.dilation(image, order=lutgen.exact(order=lambda c: looked_up(c) - looked_up(c).mean()))


@pytest.mark.parametrize("key", [lambda c: c[:, 0] / c.sum(1), lambda c: np.ma.log(c.sum(1))])
def test_nan_is_reported_with_its_colour(key):
    order = lutgen.exact(order=key)
    assert order.sort(np.uint8([[9, 0, 0], [0, 5, 0]])).tolist() == [1, 0]
    with pytest.raises(ValueError, match="NaN for the colour #000000"):
        order.sort(np.uint8([[9, 0, 0], [0, 0, 0]]))
    with pytest.raises(ValueError, match=r"NaN for the colour \(0, 0, 0\)"):
        order.sort(np.uint16([[9, 0, 0], [0, 0, 0]]))


@pytest.mark.parametrize(
    "text",
    [
        "from helper import N\ndef key(c): return c[:, N]",
        "def key(c):\n    import helper\n    return c[:, helper.N]",
        "from package.inner import N\ndef key(c): return c[:, N]",
    ],
)
def test_each_key_file_imports_its_own_neighbours(text, monkeypatch):
    programs_own = types.ModuleType("helper")
    monkeypatch.setitem(sys.modules, "helper", programs_own)
    path = list(sys.path)
    for folder, channel in ("a", 0), ("b", 1), ("a", 2):
        write(**{f"{folder}__keys": text, f"{folder}__helper": f"N = {channel}"})
        write(**{f"{folder}__package__inner": "from helper import N"})
        assert highest(f"{folder}/keys.py:key") == channel
    assert (sys.path, sys.modules["helper"]) == (path, programs_own)
    assert "package" not in sys.modules
    again = pickle.loads(pickle.dumps(lutgen.exact(order="b/keys.py:key")))
    assert again.sort(np.uint8([[0, 9, 0], [9, 0, 9]])).tolist() == [1, 0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = 1\ndef key(c:\n", "keys.py, line 2: .*SyntaxError"),
        ("\nimport absent", "keys.py, line 2: .*No module named 'absent'"),
        ("import numpy\n\nnumpy.loadtxt('w.txt')", "keys.py, line 3: .*w.txt"),
        ("raise SystemExit(3)", "keys.py, line 1: .*SystemExit"),
        ("def key(c):\n    return c[:, 3]", "keys.py, line 2: .*IndexError"),
        ("from helper import key", "helper.py, line 3: .*ZeroDivisionError"),
        ("def key(c): return ()", "one number for each colour"),
        ("def key(c): c[:, 0]", "one number for each colour"),
        ("def other(c): pass", "defines no function key"),
    ],
)
def test_an_error_gives_the_file_and_line(text, words):
    write(keys=text, helper="def key(c):\n    pass\n    1 / 0")
    with pytest.raises(ValueError, match=words):
        highest("keys.py:key")


@pytest.mark.once
def test_a_compact_table_warns_of_a_colour_that_was_singled_out():
    table = lutgen.build(order=lambda c: (c @ [65536, 256, 1] == 0x123456, c @ [3, 6, 1]))
    assert table.colour[-1] == 0x123456
    # By its weighted sum, 5% of all colours are darker.
    with pytest.warns(lutgen.Notice, match="moves #123456 by 95%"):
        lutgen.export(table, "blurred.lmc")
