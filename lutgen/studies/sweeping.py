"""Compare many lights or sets of primaries. Results are cached, so that a sweep can resume."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, islice
from typing import Any, Unpack

import numpy as np

from lutgen.base.cluster import connected
from lutgen.base.files import write_text
from lutgen.errors import extra_package, notices_overheard
from lutgen.gamut.recipe import GamutRecipe, short_text
from lutgen.potential.extrema import find_extrema
from lutgen.studies import gamut_shape, lighting, provenance, rank_movement, requests
from lutgen.studies.rank_movement import SIMILAR
from lutgen.studies.report import Report
from lutgen.studies.requests import SweepRequest, recipe_files
from lutgen.studies.section import Columns, Drawing, Finding, Part, Section
from lutgen.studies.solid import Solid
from lutgen.studies.solid_sections import TWO_VOLUMES
from lutgen.studies.subject import gamut_name
from lutgen.studies.wording import distinct, percent
from lutgen.tables import builder, cache, cache_entry, correlation, recipe_file
from lutgen.tables.keywords import Numbers, OrderKeywords, White
from lutgen.tables.recipe import Recipe
from lutmorph import Table
from lutmorph.internal import Array, PathLike, map_threads, progress


class SweepKeywords(OrderKeywords, total=False):
    """The keywords of `build` that apply to every table of a sweep."""

    transfer: Numbers | None
    icc: PathLike | None
    measured: PathLike | None
    adapt: str | None
    native_white: White | None


def sweep(
    *,
    white: Sequence[object] | None = None,
    primaries: Sequence[object] | None = None,
    scheduler: str | None = None,
    **options: Unpack[SweepKeywords],
) -> Report:
    """Compare several lights, several sets of primaries, or every combination of the two.

    The report gives each light's colour rendering scores, each gamut's volume and most vivid
    colours, and Kendall's τ for every pair of tables.

    Parameters
    ----------
    white, primaries : lists
        Values for these options of `build`, such as ``["D65", "A", "3000K"]``.
    scheduler : str, optional
        The address of a Dask cluster on which to build the tables.
    **options
        Other options of `build`, which apply to every table.

    Returns
    -------
    Report
        ``summary`` holds the numbers, and ``save(folder)`` writes the page and its figures.

    Examples
    --------
    >>> import lutgen
    >>> report = lutgen.sweep(white=["D65", "D50"], order="bit-mix")
    >>> sorted(report.summary)
    ['gamuts', 'kendall_tau', 'lights', 'volume', 'volume_d50']
    """
    return run(SweepRequest.parse(white, primaries, options, scheduler))


def run(request: SweepRequest) -> Report:
    """Check a request and carry out its sweep. The report is not saved."""
    with notices_overheard() as warnings:
        requests.check(request)
        recipes = list(request.recipes.values())
        if request.scheduler:
            with connected(request.scheduler) as client, progress.stage("building on the cluster"):
                _build_on(client, recipes)
        tables = [cache.cached(recipe) for recipe in recipes]

    gamuts = [recipe.gamut for recipe in recipes]
    labels = list(request.recipes)  # for the JSON and the CSV files
    title, subtitle, names = _titles(gamuts, len(request.lights))
    lights = _lights(request)
    shapes = _volumes(tables, labels, names, bool(lights.findings)) + _extrema(
        tables, labels, names
    )
    if gamuts[0].adapt == "surfaces":
        shapes = lighting.as_estimates(shapes)
    others = shapes + _orders(_tau_matrix(tables), labels, names)
    part = Part({"gamuts": labels}) + (lights + others if lights.findings else others + lights)
    sections = [*part.sections, *_closing_sections(request, tables)]
    summary = dict(part.summary)
    return Report(title, summary, part.findings, sections, request.inputs(), warnings, subtitle)


def _build_on(client: Any, recipes: list[Recipe]) -> None:
    """Build the uncached tables on a cluster, whose workers need no shared disk."""
    missing = iter([recipe for recipe in recipes if not cache.entry(recipe).exists()])

    def submit(count: int) -> list[Any]:
        return [client.submit(builder.table_of, one, pure=False) for one in islice(missing, count)]

    # Each worker gets one table at a time, because a build uses all of its machine's cores.
    running = extra_package("distributed").as_completed(submit(max(len(client.nthreads()), 1)))
    for future in running:
        table = future.result()
        running.update(submit(1))
        cache_entry.keep(table, cache.entry(Recipe.from_dict(table.recipe)))
        future.release()


def _tau(first: Table, second: Table) -> float:
    """Return Kendall's τ of two tables, from the cache if it has been computed before."""
    record = cache.folder() / "tau" / "-".join(sorted(one.digest[:24] for one in (first, second)))
    with suppress(OSError, ValueError):
        text = record.read_text()
        if text.endswith("\n") and abs(float(text)) <= 1:
            return float(text)
    tau = correlation.kendall_tau(correlation.moved_ranks(first, second))
    with suppress(OSError):
        write_text(record, f"{tau!r}\n")
    return tau


def _tau_matrix(tables: list[Table]) -> Array:
    tau = np.eye(len(tables))
    pairs = list(combinations(range(len(tables)), 2))
    with progress.stage("comparing"):
        found = map_threads(lambda pair: _tau(tables[pair[0]], tables[pair[1]]), pairs)
    for (i, j), value in zip(pairs, found, strict=True):
        tau[i, j] = tau[j, i] = value
    return tau


def _titles(gamuts: list[GamutRecipe], light_count: int) -> tuple[str, str, list[str]]:
    """Return the page's title and subtitle, and a short name for each gamut."""
    spaces = [gamut_name(one) or short_text(one.primaries) for one in gamuts]
    lights = [lighting.name_of(one.light) for one in gamuts]
    count = len(gamuts)
    if len(set(spaces)) == 1 and light_count > 1:
        subtitle = f"Each light is applied to the colours of {spaces[0]}"
        return f"{count} lights compared", subtitle, distinct(lights)
    if light_count == 1:
        return f"{count} gamuts compared", f"All have the white {lights[0]}", distinct(spaces)
    names = [f"{space} under {light}" for space, light in zip(spaces, lights, strict=True)]
    return f"{count} gamuts compared", "", distinct(names)


def _lights(request: SweepRequest) -> Part:
    lights = request.lights
    gamut = next(iter(request.recipes.values())).gamut
    is_applied = any(one.is_applied for one in lights)
    section = lighting.section(lights, lighting.how_applied(gamut) if is_applied else "")
    findings = lighting.ranking(lights)
    if findings and gamut.adapt != "surfaces":
        text = (
            "The volumes and tables below depend only on each light's white point. To take its "
            "spectrum into account, add --adapt surfaces."
        )
        findings.append(Finding(text, section.title))
    return Part({"lights": [one.summary() for one in lights]}, findings, [section])


def _volumes(tables: list[Table], labels: list[str], names: list[str], of_lamps: bool) -> Part:
    own = [gamut_shape.volume(table.gamut) for table in tables]
    under_d50 = [Solid.of_gamut(table.gamut).under_d50().volume for table in tables]
    low, high = int(np.argmin(under_d50)), int(np.argmax(under_d50))
    finding = (
        f"The gamut volume under D50 ranges from {under_d50[low]:,.0f} ΔE³ ({names[low]}) to "
        f"{under_d50[high]:,.0f} ΔE³ ({names[high]})."
    )
    if of_lamps:
        finding += " Do not choose a lamp by volume: it measures saturation, and not fidelity."
    table: Columns = {
        "Gamut": names,
        "Volume under D50 (ΔE³)": np.rint(under_d50),
        "Volume under its own white (ΔE³)": np.rint(own),
    }
    section = Section(
        "Volume",
        TWO_VOLUMES,
        {"volumes": Drawing("The volume of each gamut under D50.", "volumes", (names, under_d50))},
        {"volumes": {"gamut": labels, "volume": own, "volume_d50": under_d50}},
        tables=[table],
    )
    return Part({"volume": own, "volume_d50": under_d50}, [Finding(finding, "volumes")], [section])


def _extrema(tables: list[Table], labels: list[str], names: list[str]) -> Part:
    extrema = [table.extrema or find_extrema(table.gamut) for table in tables]
    columns = {
        "gamut": np.repeat(labels, 360),
        "hue": np.tile(np.arange(360), len(labels)),
        "chroma": np.concatenate([one.chroma for one in extrema]),
        "lightness": np.concatenate([one.lightness for one in extrema]),
    }
    drawing = Drawing(
        "The chroma and lightness of the most vivid colour at each hue.",
        "overlaid_extrema",
        (dict(zip(names, extrema, strict=True)),),
    )
    text = (
        "The most vivid colour at each degree of hue is called an extremum (figures 2.4 and 2.5 of "
        "the paper). The potential order is built from the extrema, so tables differ most at the "
        "hues where these curves do."
    )
    title = "The most vivid colours (extrema)"
    section = Section(title, text, {"extrema": drawing}, {"extrema": columns}, is_appendix=True)
    return Part(sections=[section])


def _orders(tau: Array, labels: list[str], names: list[str]) -> Part:
    i, j = min(combinations(range(len(tau)), 2), key=lambda place: tau[place])
    verdict = "can" if tau[i, j] >= SIMILAR else "cannot"
    pair = f"{names[i]} and {names[j]}"
    if len(tau) == 2:
        opening = f"one table {verdict} serve for both. The tables of {pair}"
    else:
        opening = f"one table {verdict} serve for all. The least similar tables, those of {pair},"
    finding = (
        f"For filtering images, {opening} rank "
        f"{percent(rank_movement.disagreement(tau[i, j]))} of all pairs of colours differently "
        f"(Kendall's τ = {tau[i, j]:.4f})."
    )
    text = (
        "Each gamut has its own table, which ranks all RGB colours for filtering. Kendall's τ is 1 "
        "if two tables rank the colours in the same way. As a rule of thumb, one table can stand "
        f"in for another if τ is at least {SIMILAR}."
    )
    section = Section(
        "How the tables differ",
        text,
        {
            "kendall-tau": Drawing(
                "Kendall's τ for each pair of tables.", "tau_matrix", (names, tau)
            )
        },
        {"kendall-tau": {"gamut": labels, **dict(zip(labels, tau, strict=True))}},
        tables=[{"Table": names, "Recipe": recipe_files(len(names))}],
    )
    return Part({"kendall_tau": tau.tolist()}, [Finding(finding, "kendall-tau")], [section])


def _closing_sections(request: SweepRequest, tables: list[Table]) -> list[Section]:
    # A cached table may have another name for the same gamut, so its own recipe is not used.
    files = zip(recipe_files(len(tables)), request.recipes.values(), tables, strict=True)
    recipes = {
        file: recipe_file.toml_of(recipe.as_dict(), table.digest) for file, recipe, table in files
    }
    commands = [] if request.flags is None else [provenance.command("sweep", *request.flags)]
    references = [provenance.PAPER, *lighting.references(request.lights)]
    return provenance.sections(commands, recipes, references)
