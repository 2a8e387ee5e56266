"""Compare the orders of many gamuts. Tables and τ are kept in the cache, so a sweep resumes."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, islice
from typing import Any

import numpy as np

from lutgen.base.cluster import connected
from lutgen.base.files import write_text
from lutgen.base.options import Options
from lutgen.errors import OptionError, extra_package, notices_overheard
from lutgen.gamut.recipe import short_text
from lutgen.plan import files_named
from lutgen.potential.extrema import find_extrema
from lutgen.studies import gamut_shape, lighting, provenance
from lutgen.studies.comparison import TAU
from lutgen.studies.report import Content, Report
from lutgen.studies.section import Section
from lutgen.tables import builder, cache, cache_entry, correlation, recipe_file
from lutgen.tables.recipe import Recipe, resolve
from lutmorph import Table
from lutmorph.internal import Array, map_threads, progress


def _build_on(client: Any, recipes: list[Recipe]) -> None:
    """Workers send their tables back, so they need no shared file system."""
    missing = iter([recipe for recipe in recipes if not cache.entry(recipe).exists()])

    def submit(count: int) -> list[Any]:
        return [client.submit(builder.table_of, one, pure=False) for one in islice(missing, count)]

    # One table for each worker at a time: a build uses all of its machine's cores.
    running = extra_package("distributed").as_completed(submit(max(len(client.nthreads()), 1)))
    for future in running:
        table = future.result()
        running.update(submit(1))
        cache_entry.keep(table, cache.entry(Recipe.from_dict(table.recipe)))
        future.release()


def _tau(first: Table, second: Table) -> float:
    record = cache.folder() / "tau" / "-".join(sorted(one.digest[:24] for one in (first, second)))
    with suppress(OSError, ValueError):
        text = record.read_text()
        if text.endswith("\n") and abs(float(text)) <= 1:
            return float(text)
    tau = correlation.kendall_tau(correlation.moved_ranks(first, second))
    with suppress(OSError):
        write_text(record, f"{tau!r}\n")
    return tau


def _as_list(value: Sequence[object] | None) -> list[object]:
    """None stands for the default."""
    if isinstance(value, str):
        return [value]
    return list(value) if value else [None]


def _recipes(whites: list[object], spaces: list[object], options: Options) -> dict[str, Recipe]:
    recipes: dict[str, Recipe] = {}
    for space in spaces:
        for light in whites:
            recipe = resolve({**options, "primaries": space, "white": light})
            label = f"{short_text(recipe.gamut.primaries)} {lighting.name_of(recipe.gamut)}"
            if recipes.setdefault(label, recipe) != recipe:
                recipes[f"{label} ({len(recipes) + 1})"] = recipe
    if len(recipes) < 2:
        raise OptionError("a sweep needs two or more gamuts, as in --white D65,A")
    return recipes


def sweep(
    *,
    white: Sequence[object] | None = None,
    primaries: Sequence[object] | None = None,
    scheduler: str | None = None,
    **options: object,
) -> Report:
    """Give extrema, volumes and Kendall's τ, for each white with each set of primaries.

    Parameters
    ----------
    white, primaries : lists
        Of what `build` takes for each, such as ``["D65", "A", "3000K"]``.
    scheduler : str, optional
        The address of a Dask cluster to build the tables on.
    **options
        Other options of `build`, the same for all.

    Returns
    -------
    Report
        ``summary`` holds the numbers, and ``save(folder)`` writes the page and its figures.

    Examples
    --------
    >>> import lutgen
    >>> report = lutgen.sweep(white=["D65", "D50"], order="bit-mix")
    >>> sorted(report.summary)
    ['gamuts', 'kendall_tau', 'lights', 'volume']
    """
    if callable(options.get("order")):
        raise OptionError("a sweep caches its tables, so give a key function as 'FILE.py:FUNCTION'")
    with notices_overheard() as notices:
        recipes = _recipes(_as_list(white), _as_list(primaries), options)
        if scheduler:
            with connected(scheduler) as client, progress.stage("building on the cluster"):
                _build_on(client, list(recipes.values()))
        tables = [cache.cached(recipe) for recipe in recipes.values()]

    tau = np.eye(len(tables))
    pairs = list(combinations(range(len(tables)), 2))
    with progress.stage("comparing"):
        found = map_threads(lambda pair: _tau(tables[pair[0]], tables[pair[1]]), pairs)
    for (i, j), value in zip(pairs, found, strict=True):
        tau[i, j] = tau[j, i] = value
    lists = {"white": _as_list(white), "primaries": _as_list(primaries)}
    words = {
        name: [provenance.word_of(one) for one in given if one is not None]
        for name, given in lists.items()
    }
    flags = provenance.flags_of(words | options)
    commands = [] if flags is None else [provenance.command("sweep", *flags)]
    inputs = list(files_named(lists | options))
    return Report(*_content(recipes, tables, tau, commands), inputs, notices)


def _content(
    recipes: dict[str, Recipe], tables: list[Table], tau: Array, commands: list[str]
) -> Content:
    labels = list(recipes)
    gamuts = [recipe.gamut for recipe in recipes.values()]
    light_section, lights = lighting.section(gamuts)
    volumes = [gamut_shape.volume(table.gamut) for table in tables]
    extrema = [table.extrema or find_extrema(table.gamut) for table in tables]
    curves = {
        "gamut": np.repeat(labels, 360),
        "hue": np.tile(np.arange(360), len(labels)),
        "chroma": np.concatenate([one.chroma for one in extrema]),
        "lightness": np.concatenate([one.lightness for one in extrema]),
    }
    i, j = np.unravel_index(tau.argmin(), tau.shape)
    findings = [
        lighting.how_applied(gamuts[0]),
        *(f"{label}: volume {size:,.0f} ΔE³." for label, size in zip(labels, volumes, strict=True)),
        f"The least alike orders are {labels[i]} and {labels[j]}, which disagree on "
        f"{(1 - tau[i, j]) / 2:.1%} of all pairs of colours (Kendall's τ = {tau[i, j]:.4f}).",
    ]
    # A cached table may bear another name for the same gamut.
    named = {
        f"table-{number}.toml": recipe_file.toml_of(recipe.as_dict(), table.digest)
        for number, (recipe, table) in enumerate(zip(recipes.values(), tables, strict=True), 1)
    }
    sections = [
        light_section,
        Section(
            "Extrema",
            "C_ext is the most chroma at each hue, and L_ext the lightness there.",
            {"extrema": ("overlaid_extrema", dict(zip(labels, extrema, strict=True)))},
            {"extrema": curves},
        ),
        Section(
            "Volumes",
            "In L*a*b*, each relative to its own white.",
            {"volumes": ("volumes", labels, volumes)},
            {"volumes": {"gamut": labels, "volume": volumes}},
            shown=True,
        ),
        Section(
            "Kendall's τ",
            TAU,
            {"kendall-tau": ("tau_matrix", labels, tau)},
            {"kendall-tau": {"gamut": labels, **dict(zip(labels, tau, strict=True))}},
        ),
        *provenance.sections(commands, named),
    ]
    summary = {"gamuts": labels, "volume": volumes, "kendall_tau": tau.tolist(), "lights": lights}
    return Content(f"Sweep of {len(labels)} gamuts", summary, findings, sections)
