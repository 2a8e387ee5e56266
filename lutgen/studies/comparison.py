"""Compare two gamuts and their orders."""

import numpy as np

import lutmorph
from lutgen import images
from lutgen.errors import OptionError, notices_overheard
from lutgen.images.frame import MAX_PIXELS
from lutgen.studies import (
    image_measures,
    lighting,
    on_image,
    provenance,
    rank_movement,
    requests,
    solid_sections,
)
from lutgen.studies.rank_movement import HUE_STEP, LIGHTNESS_STEP, SIMILAR
from lutgen.studies.report import Report
from lutgen.studies.requests import CompareRequest
from lutgen.studies.section import Columns, Drawing, Finding, Part, Row, Section, columns_of
from lutgen.studies.subject import LONGEST_NAME, Subject, Surface, short_name
from lutgen.studies.wording import distinct, percent
from lutgen.tables import correlation
from lutgen.tables.absent_colours import warn_of_absent_colours
from lutgen.tables.keywords import Image
from lutmorph import Order, Table
from lutmorph.internal import Array, PathLike, progress

# Two gamuts are the same if each covers this much of the other.
_SAME_GAMUT = 0.9995
_GAMUTS = "The two gamuts"
_CHANGE_HEADINGS = {
    "operator": "Filter",
    "changed_share": "Pixels that differ",
    "mean_delta_e": "Mean ΔE",
    "p95_delta_e": "95th percentile",
    "max_delta_e": "Largest ΔE",
}


def compare(
    first: Order | PathLike,
    second: Order | PathLike,
    *,
    image: Image | None = None,
    max_pixels: int = MAX_PIXELS,
) -> Report:
    """Measure how two gamuts overlap, and how their orders differ.

    The orders are compared over all colours, by Kendall's τ and Spearman's ρ. If either table is
    compact, a sample of a million colours is used. Hue, lightness and ΔE are measured in the first
    gamut.

    Parameters
    ----------
    first, second : Table, order or path
        Each is a table, an order from `exact`, a TOML recipe, an ICC profile, a file of measured
        patches, or the name of a standard space.
    image : array or path, optional
        Also filter this image with both tables, and measure how the results differ.
    max_pixels : int
        Refuse an image with more pixels than this.

    Returns
    -------
    Report
        ``summary`` holds the numbers, and ``save(folder)`` writes the page and its figures.

    Examples
    --------
    >>> import lutgen
    >>> report = lutgen.compare(lutgen.table(), lutgen.table(levels=8))
    >>> sorted(report.summary)
    ['covered_share', 'kendall_tau', 'largest_moves', 'mean_move', 'spearman_rho', 'volume_d50']
    """
    return run(CompareRequest.parse(first, second, image, max_pixels))


def run(request: CompareRequest) -> Report:
    """Check a request and carry out its comparison. The report is not saved."""
    with notices_overheard() as warnings, images.limited_to(request.max_pixels):
        requests.check(request)
        if request.image is not None and not request.ordered:
            raise OptionError(
                "patches that lie only on the surface of the RGB cube give no table, "
                "so --image cannot be used"
            )
        pixels = None if request.image is None else images.as_array(request.image)
        names = _names(request.subjects, [short_name(one) for one in request.subjects])
        gamuts = _gamuts(request.subjects, names)
        orders = _orders(request, names, pixels)
        are_same = min(gamuts.summary["covered_share"]) >= _SAME_GAMUT
        part = orders + gamuts if are_same and request.ordered else gamuts + orders
        lights = _lights(request)
        part = lights + part if lights.findings else part + lights
    sections = [*part.sections, *_closing_sections(request)]
    title = " compared with ".join(_names(request.subjects, [one.name for one in request.subjects]))
    first, second = (one.describe_source() for one in request.subjects)
    subtitle = "A comparison of " + (
        f"two tables for {first}" if first == second else f"{first} and {second}"
    )
    summary = dict(part.summary)
    return Report(title, summary, part.findings, sections, request.inputs(), warnings, subtitle)


def _names(subjects: list[Subject | Surface], names: list[str]) -> list[str]:
    """Return the subjects' names if they differ, or else whatever tells the subjects apart."""
    if names[0] != names[1]:
        return names
    files = [one.origin.file_name for one in subjects]
    if files[0] and files[1] and files[0] != files[1]:
        return [files[0], files[1]]
    orders = [one.describe_order() for one in subjects if isinstance(one, Subject)]
    if len(set(orders)) == 2 and max(map(len, orders)) <= LONGEST_NAME:
        return [f"{names[0]} by {order}" for order in orders]
    return distinct(names)


def _closing_sections(request: CompareRequest) -> list[Section]:
    files = [
        origin.words or [f"{stem}.toml"]
        for origin, stem in zip(request.origins, ("first", "second"), strict=True)
    ]
    flags = *provenance.image_flags(request.image), "-o", "comparison"
    command = provenance.command("compare", *files[0], *files[1], *flags)
    references = lighting.references(request.lights)
    if not request.ordered:
        return provenance.sections([command], {}, references)
    first, second = request.ordered
    recipes = {"first.toml": first.toml, "second.toml": second.toml}
    return provenance.sections([command], recipes, [provenance.PAPER, *references])


def _gamuts(subjects: list[Subject | Surface], names: list[str]) -> Part:
    """Measure how much of each gamut the other covers."""
    a, b = (one.solid.under_d50() for one in subjects)
    covered = [a.share_in(b), b.share_in(a)]
    columns: Columns = {
        "table": [one.origin.file_name or f"table {n}" for n, one in enumerate(subjects, 1)],
        "volume": [one.own_volume for one in subjects],
        "covered_share": covered,
        "volume_d50": [a.volume, b.volume],
    }
    table: Columns = {
        "Gamut": names,
        "Covered by the other": [percent(share) for share in covered],
        "Volume under D50 (ΔE³)": [round(a.volume), round(b.volume)],
        "Volume under its own white (ΔE³)": [round(one.own_volume) for one in subjects],
    }
    solids = dict(zip(names, (one.solid for one in subjects), strict=True))
    figures = {
        "lightness-slices": solid_sections.slices_drawing({names[0]: a, names[1]: b}),
        "chromaticity": solid_sections.chromaticity_drawing(solids),
    }
    text = "\n\n".join(
        [
            "The two gamuts are compared as solids in L*a*b*, after both are adapted to D50.",
            solid_sections.which_volume(solids.values()),
            solid_sections.HOLES,
        ]
    )
    section = Section(_GAMUTS, text, figures, {"gamuts": columns}, tables=[table])
    if any(isinstance(one, Subject) and one.recipe.gamut.adapt == "surfaces" for one in subjects):
        section = lighting.marked_as_estimate(section)
    if min(covered) >= _SAME_GAMUT:
        findings = [Finding("Both have the same gamut.", "lightness-slices")]
    else:
        overlap = (
            f"By volume, {names[0]} can show {percent(covered[1])} of the colours of {names[1]}, "
            f"and {names[1]} can show {percent(covered[0])} of the colours of {names[0]}."
        )
        sizes = (
            f"The gamut volumes to quote are {a.volume:,.0f} ΔE³ for {names[0]} and "
            f"{b.volume:,.0f} ΔE³ for {names[1]} (under D50, as in IEC 62977)."
        )
        findings = [Finding(overlap, "lightness-slices"), Finding(sizes, section.title)]
    return Part({"covered_share": covered, "volume_d50": [a.volume, b.volume]}, findings, [section])


def _lights(request: CompareRequest) -> Part:
    """Describe the two lights. Only lamps get findings."""
    if not request.lights:
        return Part()
    lit = [one for one in request.subjects if isinstance(one, Subject) and one.light.is_applied]
    methods = dict.fromkeys(lighting.how_applied(one.recipe.gamut) for one in lit)
    section = lighting.section(request.lights, " ".join(methods))
    return Part({}, lighting.ranking(request.lights), [section])


def _orders(request: CompareRequest, names: list[str], pixels: Array | None) -> Part:
    """Compare the two orders, over all colours and on an image, or say why that is impossible."""
    if not request.ordered:
        surfaces = [one for one in request.subjects if isinstance(one, Surface)]
        return Part(findings=[Finding(one.why_no_table(), _GAMUTS) for one in surfaces])
    first, second = request.ordered
    part = _ranks(first, second, names)
    if pixels is not None:
        image_name = on_image.name_of(request.image, "the image")
        for one in first, second:
            warn_of_absent_colours(one.table, [pixels], image_name)
        part += _on_image((first.table, second.table), names, pixels, image_name)
    return part


def _ranks(first: Subject, second: Subject, names: list[str]) -> Part:
    a, b = first.table, second.table
    with progress.stage("comparing"):
        a.verify()
        b.verify()
        movement = rank_movement.between(a, b)
        tau = correlation.kendall_tau(movement.permutation)
        rho = correlation.spearman_rho(movement.permutation)
    largest = movement.largest()
    tables: list[Columns] = [
        {"Table": names, "Order": [first.describe_order(), second.describe_order()]},
        {
            "Measure": ["Kendall's τ", "Spearman's ρ", "Mean change in rank"],
            "Value": [f"{tau:.6f}", f"{rho:.6f}", f"{movement.mean:.2%}"],
        },
    ]
    text = (
        "Each table ranks all RGB colours, and the ranks decide which colour a filter picks. "
        "Kendall's τ and Spearman's ρ are both 1 if two tables rank the colours in the same way. "
        f"As a rule of thumb, one table can stand in for the other if τ is at least {SIMILAR}. A "
        "change in rank is given as a percentage of the whole range of ranks."
    )
    drawing = Drawing(
        f"The mean change in rank from {names[0]} to {names[1]}, by hue and lightness in the first "
        "gamut. Grey cells contain no colours.",
        "movement",
        (movement.cells, HUE_STEP, LIGHTNESS_STEP),
    )
    figures, series = {"movement": drawing}, {"movement": movement.cells}
    section = Section("The two orders", text, figures, series, tables=tables)
    findings = [Finding(_verdict(tau), section.title)]
    if largest:
        hue, lightness = largest[0]["hue_from"], largest[0]["lightness_from"]
        where = (
            f"The ranks change most at hues of {hue}–{hue + HUE_STEP}° and L* "
            f"{lightness}–{lightness + LIGHTNESS_STEP}: by {percent(largest[0]['mean_move'])} of "
            f"their range, against {percent(movement.mean)} over all colours."
        )
        findings.append(Finding(where, "movement"))
    summary = {"kendall_tau": tau, "spearman_rho": rho, "mean_move": movement.mean}
    return Part({**summary, "largest_moves": largest}, findings, [section])


def _verdict(tau: float) -> str:
    if tau == 1:
        return "The two tables rank the colours in the same way (Kendall's τ = 1)."
    verdict = "are nearly interchangeable" if tau >= SIMILAR else "are not interchangeable"
    return (
        f"The two tables {verdict}: they rank {percent(rank_movement.disagreement(tau))} of all "
        f"pairs of colours differently (Kendall's τ = {tau:.4f})."
    )


def _on_image(tables: tuple[Table, Table], names: list[str], image: Array, name: str) -> Part:
    """Apply the four basic filters with both tables, and measure how the results differ."""
    gamut = tables[0].gamut
    rows: list[Row] = []
    changes, maps, panels = {}, {}, {}
    for operator in on_image.OPERATORS:
        first, second = (getattr(lutmorph, operator)(image, order=table) for table in tables)
        change = image_measures.change_between(first, second, gamut)
        rows.append(
            {
                "operator": operator,
                "changed_share": change.changed_share,
                "mean_delta_e": float(change.sizes.mean()),
                "p95_delta_e": float(np.percentile(change.sizes, 95)),
                "max_delta_e": float(change.sizes.max()),
            }
        )
        changes[operator] = change.changed_share, change.noticeable_share
        maps[operator.capitalize()] = on_image.middle(change.delta_e).copy()
        if operator in ("erosion", "dilation"):
            for label, result in zip(names, (first, second), strict=True):
                panels[f"{operator.capitalize()},\n{label}"] = on_image.shown(result, gamut)
    figures = {
        "image": on_image.overview(image, name, gamut),
        "results": Drawing("Erosion and dilation with each table.", "gallery", (panels, 2)),
        "changes": Drawing(
            "The ΔE between the two results of each filter.", "differences", (maps,)
        ),
    }
    text = (
        f"Both tables filter {name} with a 5 × 5 square. Its RGB values are shown and "
        "measured as colours of the first gamut. ΔE is taken over the pixels that differ."
    )
    series = {"changes": columns_of(rows)}
    section = Section("The effect on an image", text, figures, series, True, _CHANGE_HEADINGS)
    changed, noticeable = changes["closing"]
    finding = (
        f"In a closing of {name}, {percent(changed)} of the pixels depend on which table is used, "
        f"and {percent(noticeable)} differ noticeably."
    )
    return Part({"image": rows}, [Finding(finding, "changes")], [section])
