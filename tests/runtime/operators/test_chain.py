"""The chain, and the registry that it works from."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lutmorph as lm
from lutmorph.internal import OPERATORS, Chain, Conventions, Link, Operator, Selecting

REQUIRED = {"percentile": 30, "footprints": [3, 5]}


@pytest.fixture
def image(photo):
    return photo[100:140, 80:125]


def link_of(name, image, **arguments):
    operator = OPERATORS[name]
    known = {**REQUIRED, "seed": image}
    return Link(operator, {key: known[key] for key in operator.required} | arguments)


def test_a_link_overrides_the_chains_conventions(table, image, rng):
    mask = rng.random(image.shape[:2]) > 0.3
    for own in {"mode": "wrap"}, {"mask": mask}, {"bgr": True}, {"order": lm.WhiteDistance()}:
        opened = lm.opening(image, **{"order": table} | own)
        assert (opened != lm.opening(image, order=table)).any()
        found = lm.chain(image, [("open", own), "close", "median"], order=table)
        assert_array_equal(found, lm.median(lm.closing(opened, order=table), order=table))
        found = lm.chain(image, ["close", ("open", own)], order=table)
        closed = lm.closing(image, order=table)
        assert_array_equal(found, lm.opening(closed, **{"order": table} | own))


def test_a_link_can_switch_the_chains_mode_off(table, image):
    found = lm.chain(image, [("open", {"mode": "ignore"}), "close"], order=table, mode="wrap")
    assert_array_equal(found, lm.closing(lm.opening(image, order=table), order=table, mode="wrap"))


def test_an_unknown_argument_is_named(table, image):
    with pytest.raises(TypeError, match="median does not take the argument 'iterations'"):
        lm.chain(image, ["open", ("median", {"iterations": 2})], order=table)


def is_refused(call, *arguments):
    try:
        call(*arguments)
    except ValueError:
        return True
    return False


@pytest.mark.filterwarnings("ignore::lutmorph.Notice")
@pytest.mark.parametrize("name", OPERATORS)
def test_the_early_check_refuses_exactly_what_the_function_does(table, compact, image, name):
    image = image[:6, :7]
    variants = [{}]
    if "residue" in OPERATORS[name].parameters:
        variants += [{"residue": "rank"}, {"residue": "channels"}]
    if "above" in OPERATORS[name].parameters:
        variants += [{"above": 0}]
    orders = table, compact, lm.DLES(), lm.LES(), lm.Marginal(), lm.WhiteDistance()
    conventions = Conventions(), Conventions(mode="wrap"), Conventions(alpha="move")
    for own, order, given in itertools.product(variants, orders, conventions):
        chain = Chain((link_of(name, image, **own),))
        wanted = is_refused(chain.run, image, order, given)
        assert is_refused(chain.check, order, given) == wanted, (own, order, given)


@pytest.mark.parametrize("name", OPERATORS)
def test_nothing_beyond_the_reach_affects_a_pixel(table, photo, name):
    own = {"above": 9_000_000} if "above" in OPERATORS[name].parameters else {}
    chain = Chain((link_of(name, photo, **own),))
    if chain.reach is None:
        assert "footprint" not in OPERATORS[name].parameters or "reconstruction" in name
        return
    rows, columns = chain.reach
    part = photo[60 - rows : 120 + rows, 60 - columns : 120 + columns]
    found = chain.run(part, table, Conventions()).pixels[rows:, columns:][:60, :60]
    assert_array_equal(found, chain.run(photo, table, Conventions()).pixels[60:120, 60:120])


def test_the_selection_and_the_valid_pixels_are_returned(table, image, rng):
    alpha, mask, within, shown = rng.random((4, *image.shape[:2])) > 0.2
    rgba = np.dstack([image, alpha * np.uint8(255)])
    rgba = np.ma.MaskedArray(rgba, np.repeat(~shown[..., None], 4, axis=2))
    above = int(np.median(table.to_ranks(image)))
    valid = alpha & mask & within & shown
    chain = Chain((link_of("select", image, above=above),))
    result = chain.run(rgba, table, Conventions(mask=mask), Selecting(within))
    assert_array_equal(result.valid, valid)
    assert_array_equal(result.selection, (table.to_ranks(image) > above) & valid)

    chain = Chain((link_of("remove", image, above=above),))
    result = chain.run(image, table, Conventions(), Selecting())
    assert_array_equal(result.pixels, lm.remove(image, order=table, above=above))
    assert_array_equal(result.selection, table.to_ranks(image) > above)
    assert result.valid is None


def test_a_new_operator_is_one_function_and_one_entry(run, monkeypatch, table, image):
    def mirror(image, iterations=1, *, out=None, bgr=False, mask=None, **conventions):
        return image[:, ::-1] if iterations % 2 else image

    monkeypatch.setitem(OPERATORS, "mirror", Operator("mirror", mirror, "Swap left and right."))
    wanted = lm.opening(image, order=table)[:, ::-1]
    assert_array_equal(lm.chain(image, "open,mirror", order=table), wanted)
    np.save("in.npy", image)
    run("morph open,mirror in.npy -o out.npy")
    assert_array_equal(np.load("out.npy"), wanted)
    run("morph mirror in.npy -o out.npy --iterations 2")
    assert_array_equal(np.load("out.npy"), image)
    assert "Swap left and right." in run("morph --help").out
    assert "--iterations" in run("morph mirror --help").out
