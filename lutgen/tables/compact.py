"""Make a compact table from a full one, and measure how well the two agree."""

from dataclasses import replace

import numpy as np

from lutgen.base.inputs import FileFunction
from lutgen.errors import OptionError, Refusal, notice
from lutgen.tables import cache, correlation
from lutgen.tables.either_kind import keys_of
from lutgen.tables.recipe import Recipe
from lutmorph import Table
from lutmorph.internal import COLOURS, Array, CompactTable, compact_format, from_codes, to_codes

# The most nodes a side that keep a file under 600 KB, with one field and with two.
_USUAL_SIZE, _USUAL_SIZE_WITH_LEVELS = 66, 52
_MOST_BYTES, _FEWEST_NODES = 590_000, 40
# An order is discontinuous if, at the usual size, one colour in 10,000 moves by this fraction of
# the ranks, or if the grid picks a different highest colour in this fraction of windows.
_JUMP, _MOST_CHANGED = 0.1, 0.15
_NEIGHBOURS = np.arange(-64, 65)


def _at_nodes(cube: Array, size: int) -> Array:
    places = np.indices((size,) * 3).reshape(3, -1).T * 255
    return compact_format.tetrahedral(cube, places, size - 1)[:, 0] / (size - 1)


def _levels(table: Table) -> int:
    """Return a table's number of levels, or 0 if it has none or more than the format holds."""
    levels = table.recipe.get("levels") if table.recipe.get("order") == "potential" else None
    return levels if levels and levels <= compact_format.MOST_LEVELS else 0


def _fields(table: Table, unlevelled: Table | None, size: int) -> Array:
    if unlevelled is None:
        # Near the grey axis ranks grow as the square of chroma. A root straightens that.
        return 65535 * (_at_nodes(table.rank, size)[:, None] / (COLOURS - 1)) ** 0.625
    colours = np.indices((size,) * 3).reshape(3, -1).T / (size - 1)
    lightness = table.gamut.to_lab(colours)[:, 0]
    fraction = (lightness - lightness.min()) / np.ptp(lightness)
    ranks = np.minimum(_at_nodes(unlevelled.rank, size) / 256, 65535)
    return np.column_stack([ranks, 65535 * fraction])


def _grid(table: Table, unlevelled: Table | None, size: int) -> compact_format.Compact:
    levels = _levels(table)
    fields = _fields(table, unlevelled, size)
    nodes = np.rint(fields).astype(np.uint16).reshape(size, size, size, -1)
    near = table.colour[np.clip(compact_format.MARK_RANKS[:, None] + _NEIGHBOURS, 0, COLOURS - 1)]
    values = compact_format.values_of(nodes, levels, from_codes(near.ravel())).reshape(near.shape)
    marks = np.maximum.accumulate(np.median(values, axis=1).astype(np.uint32))
    return compact_format.Compact(
        nodes, levels, marks, table.threshold, table.gamut, {"recipe": table.recipe}
    )


def _windows() -> Array:
    """Return 20,000 windows of 25 mostly pale colours, which vary as in a photograph."""
    rng = np.random.default_rng(0)
    bases = rng.uniform(0, 255, (20000, 1, 1)) + rng.normal(0, 25, (20000, 1, 3))
    noise = rng.normal(0, 6, (20000, 25, 1)) + rng.normal(0, 2.5, (20000, 25, 3))
    return np.rint(bases + noise).clip(0, 255).astype(np.uint8)


def _highest_codes(table: Table, windows: Array) -> Array:
    places = keys_of(table, windows).argmax(axis=1)
    return to_codes(windows[np.arange(len(windows)), places])


def _agreement(table: Table, grid: compact_format.Compact) -> dict[str, float]:
    """Measure how closely a grid reproduces the order of its source table."""
    compact = CompactTable(compact_format.encode(grid))
    moved = correlation.sampled_ranks(table, compact)[1]
    windows = _windows()
    first = _highest_codes(table, windows)
    second = _highest_codes(compact, windows)
    moves = np.abs(moved - np.arange(len(moved))) / len(moved)
    return {
        "kendall_tau": round(correlation.kendall_tau(moved), 5),
        "windows_changed": round(float((first != second).mean()), 4),
        "rare_move": round(float(np.quantile(moves, 0.9999)), 4),
    }


def _warn_of_moved_ends(table: Table, grid: compact_format.Compact) -> None:
    """Warn if the grid moves one of the highest or lowest colours far from its end.

    A key function may single out a few colours, which a sample of the cube would miss.
    """
    compact = CompactTable(compact_format.encode(grid))
    sample = np.sort(keys_of(compact, from_codes(table.colour[::4099])))
    ends = np.append(table.colour[:16], table.colour[-16:])
    fractions = np.searchsorted(sample, keys_of(compact, from_codes(ends))) / len(sample)
    moves = np.abs(fractions - np.repeat([0, 1], 16))
    if moves.max() > _JUMP:
        notice(
            f"the compact table moves #{ends[moves.argmax()]:06x} by {moves.max():.0%} of the "
            "ranks, because the order sets it apart from its neighbours; --format raw is exact"
        )


def compact_table(table: Table, size: int | None = None) -> CompactTable:
    """Sample a full table on a grid of ``size`` nodes a side, or refuse if that would blur it."""
    if size is not None and not 2 <= size <= compact_format.MOST_NODES:
        raise OptionError(f"the size of a compact table runs from 2 to {compact_format.MOST_NODES}")
    if "priority" in table.recipe:
        raise Refusal(
            "the order priority ranks single colours apart from their neighbours, which a compact "
            "table would blur; export it with --format raw"
        )
    unlevelled = None
    usual = _USUAL_SIZE
    if _levels(table):
        recipe = Recipe.from_dict(table.recipe)
        options = {**recipe.options, "weight": False}
        del options["levels"]
        unlevelled = cache.found_or_built(replace(recipe, options=options))
        usual = _USUAL_SIZE_WITH_LEVELS
    # A device's own grid goes into the file too, and the nodes make room for it.
    room = _MOST_BYTES - len(table.recipe.get("grid", ""))
    while usual > _FEWEST_NODES and (4 if unlevelled else 2) * usual**3 > room:
        usual -= 1
    grid = _grid(table, unlevelled, usual)
    agreement = _agreement(table, grid)
    # At the edge of a level a colour may fall on its other side, which is a whole level away.
    jumps = agreement["rare_move"] > _JUMP and not _levels(table)
    order = str(table.recipe.get("order"))
    if jumps or agreement["windows_changed"] > _MOST_CHANGED:
        raise Refusal(
            f"the order {order} jumps between neighbouring colours, which a "
            "compact table would blur; export it with --format raw"
        )
    if size not in (None, usual):
        grid = _grid(table, unlevelled, size or usual)
        agreement = _agreement(table, grid)
    if order.startswith("python:") or FileFunction.of(order):
        _warn_of_moved_ends(table, grid)
    about = {"recipe": table.recipe, "source": table.digest, "agreement": agreement}
    return CompactTable(
        compact_format.encode(grid._replace(about=about, stretches=table.stretches))
    )


def describe_agreement(about: object) -> str:
    if not isinstance(about, dict) or not {"kendall_tau", "windows_changed"} <= about.keys():
        return "unknown"
    return (
        f"τ = {about['kendall_tau']:.5f} with its source; another highest colour in "
        f"{about['windows_changed']:.1%} of noisy 5×5 windows"
    )
