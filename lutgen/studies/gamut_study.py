"""The study of one gamut."""

import os
from dataclasses import replace

from lutgen import images
from lutgen.base.options import Options
from lutgen.errors import notice, notices_overheard
from lutgen.gamut import devices
from lutgen.gamut.patches import Patches
from lutgen.gamut.recipe import describe, describe_fit, resolve_gamut
from lutgen.images.frame import MAX_PIXELS
from lutgen.orders.potential import PotentialKeys
from lutgen.plan import files_named
from lutgen.studies import (
    coverage,
    distance_weights,
    gamut_sections,
    gamut_shape,
    lamp_effect,
    lighting,
    on_image,
    outside,
    provenance,
)
from lutgen.studies.outside import Picture
from lutgen.studies.report import Content, Report
from lutgen.studies.section import Section
from lutgen.studies.solid import Solid
from lutgen.studies.subject import Subject, request_of, subject_of, surface_finding
from lutgen.tables.exact import Exact
from lutgen.tables.recipe import Recipe
from lutgen.tables.weights import potential_keys
from lutmorph import Gamut, Order, Table
from lutmorph.internal import PathLike, are_alike, progress

_ANOTHER_ORDER = (
    "This table's order is {order}, not the potential. The report describes the table's gamut, "
    "and the potential that this gamut would have; the charges, weights and levels are not the "
    "table's. Only what is measured by filtering an image is of the table's own order."
)


def _command(source: object, options: Options, image: object) -> str:
    flags = provenance.flags_of(options)
    if flags is None or isinstance(source, Table):
        source = "table.toml"
        flags = []
    given = [] if source is None else [str(source)]
    return provenance.command("study", *given, *flags, *provenance.image_flags(image))


def _with_and_without_levels(recipe: Recipe, order: Order, label: str) -> dict[str, Order]:
    if recipe.order != "potential":
        return {label: order}
    if recipe.options.get("levels"):
        return {f"{label} with --levels {recipe.options['levels']}": order}
    steady = Exact(replace(recipe, options={**recipe.options, "levels": 8}))
    return {label: order, f"{label} with --levels 8": steady}


def study(
    table: Table | PathLike | None = None,
    *,
    image: object = None,
    max_pixels: int = MAX_PIXELS,
    **options: object,
) -> Report:
    """Measure a gamut and the potential in it.

    Parameters
    ----------
    table : Table or path, optional
        A table, a TOML recipe, an ICC profile or a file of patches.
    image : array or path, optional
        Also find the pixels of this picture that the gamut cannot show, and what the order does.
    max_pixels : int
        Refuse an image of more pixels than this.
    **options
        Without a table, those of `build`.

    Returns
    -------
    Report
        ``summary`` holds the numbers, and ``save(folder)`` writes the page and its figures.

    Examples
    --------
    >>> import lutgen
    >>> report = lutgen.study(lutgen.table())
    >>> round(report.summary["coverage"]["display-p3"]["xy"], 2)
    0.74
    """
    with notices_overheard() as notices, images.limited_to(max_pixels):
        picture = None if image is None else outside.picture_of(image, max_pixels)
        subject = subject_of(table, options)
        if isinstance(subject, Patches):
            content = _of_surface(subject, picture)
            recipes = {}
        else:
            content = _of_table(subject, picture)
            recipes = {"table.toml": subject.toml}
    content.sections.extend(provenance.sections([_command(table, options, image)], recipes))
    request = request_of(table, options)
    named = {"the table": table, "image": image, **(request.given if request else {})}
    return Report(*content, list(files_named(named)), notices)


def _of_solid(solid: Solid, name: str, described: str, picture: Picture | None) -> Content:
    """Give the part of a study that needs no order."""
    volume, covered = coverage.figures_of(solid)
    summary = {"gamut": described, "volume_d50": volume, "coverage": covered}
    findings = coverage.findings(volume, covered)
    content = Content(
        f"Study of {described}", summary, findings, coverage.sections(solid, covered, name)
    )
    if picture:
        _add(content, *outside.measured(picture, solid))
    return content


def _add(content: Content, numbers: on_image.Numbers, section: Section, *findings: str) -> None:
    content.summary.update(numbers)
    content.sections.append(section)
    content.findings.extend(findings)


def _of_surface(patches: Patches, picture: Picture | None) -> Content:
    name = os.path.basename(patches.name)
    solid = Solid.of_patches(patches)
    content = _of_solid(solid, name, name, picture)
    white = resolve_gamut({"white": devices.named_white(patches.white), "adapt": "bradford"})
    section, (light,) = lighting.section([replace(white, adaptation=None, source=patches.source)])
    findings = lighting.finding(light), surface_finding(patches)
    _add(content, {"light": light, "volume": solid.volume}, section, *findings)
    return content


def _of_table(subject: Subject, picture: Picture | None) -> Content:
    recipe = subject.recipe
    gamut = subject.table.gamut
    name = recipe.gamut.device or "This gamut"
    content = _of_solid(Solid.of_gamut(gamut), name, describe(recipe.as_dict()), picture)
    if recipe.gamut.fit_error:
        content.findings.append(f"In the fit, {describe_fit(recipe.gamut.fit_error)}.")
    own = recipe.gamut.under_own_white()
    section, (light, *_) = lighting.section([recipe.gamut], own)
    numbers: on_image.Numbers = {"digest": subject.table.digest, "light": light}
    _add(content, numbers, section, lighting.finding(light), *lighting.caveats([recipe.gamut]))
    if own:
        _add(content, {}, *lamp_effect.section(recipe.gamut, own))
    keys = potential_keys(recipe, gamut)
    _add_potential(content, gamut, keys)
    if recipe.order != "potential":
        content.summary["order"] = recipe.order
        kind = recipe.order.rpartition(":")[2]
        content = content._replace(title=f"{content.title}, the gamut of a {kind} table")
        content.findings.insert(0, _ANOTHER_ORDER.format(order=recipe.order))
    if recipe.gamut.adapt == "surfaces":
        content.sections[:] = map(lighting.marked, content.sections)
    if picture:
        _add_operators(content, subject, keys, picture)
    return content


def _add_potential(content: Content, gamut: Gamut, keys: PotentialKeys) -> None:
    extrema = keys.extrema
    high = extrema.colours.max(axis=1) == 255
    low = extrema.colours.min(axis=1) == 0
    faults = distance_weights.faults(keys.gamut, extrema)
    numbers: on_image.Numbers = {
        "volume": gamut_shape.volume(gamut),
        "chroma_range": [float(extrema.chroma.min()), float(extrema.chroma.max())],
        "saturated_extrema": int((high & low).sum()),
        "other_extrema_on_a_face": int((high ^ low).sum()),
        "distance_weights": faults,
    }
    content.sections.extend(gamut_sections.shape(gamut, extrema, high & low))
    content.sections.extend(gamut_sections.field(keys.gamut, extrema, keys.potential))
    _add(
        content,
        numbers,
        gamut_sections.distances(faults),
        f"Volume in L*a*b* under its own white: {numbers['volume']:,.0f} ΔE³.",
        f"The most chroma at a hue runs from {extrema.chroma.min():.1f} to "
        f"{extrema.chroma.max():.1f}.",
        f"At {numbers['saturated_extrema']} of 360 hues that colour is fully saturated in HLS, "
        f"with one channel at 0 and one at 255; {numbers['other_extrema_on_a_face']} more lie on "
        "a face of the RGB cube.",
    )


def _add_operators(
    content: Content, subject: Subject, keys: PotentialKeys, picture: Picture
) -> None:
    pixels = picture.pixels
    order = subject.order
    label = subject.recipe.order.rpartition(":")[2]
    if not are_alike(picture.gamut, order.gamut):
        notice(
            f"{picture.name} is read {picture.read_as} to find the pixels outside the gamut; the "
            "operators take its RGB values for the gamut's own, as morph does with this table"
        )
    content.sections.append(on_image.overview(pixels, picture.name, order.gamut))
    orders = _with_and_without_levels(subject.recipe, order, label)
    with progress.stage("filtering the image"):
        content.sections.extend(on_image.pictures(pixels, order, label, keys.potential))
        _add(content, *on_image.invented_colours(pixels, order, label))
        _add(content, *on_image.steadiness(pixels, orders))
        _add(content, *on_image.levels(pixels, keys.gamut, keys.potential, keys.hue_origin))
