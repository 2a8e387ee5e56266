"""The study of one gamut."""

import os
from dataclasses import replace
from pathlib import Path

from lutgen import images
from lutgen.errors import OptionError
from lutgen.gamut.recipe import describe
from lutgen.images.frame import MAX_PIXELS
from lutgen.options import Options
from lutgen.plan import files_named
from lutgen.potential.extrema import Extrema
from lutgen.studies import (
    distance_weights,
    gamut_sections,
    gamut_shape,
    lighting,
    on_image,
    provenance,
)
from lutgen.studies.report import Report
from lutgen.studies.section import Section
from lutgen.tables import cache, exports
from lutgen.tables.builder import Request
from lutgen.tables.exact import Exact
from lutgen.tables.recipe import Recipe, recipe_of
from lutgen.tables.recipe_file import to_toml, toml_of
from lutgen.tables.weights import potential_keys
from lutmorph import Order, Table
from lutmorph.internal import PathLike, progress

_ANOTHER_ORDER = (
    "This table's order is {order}, not the potential. The report describes the table's gamut, "
    "and the potential that this gamut would have; the charges, weights and levels are not the "
    "table's. Only what is measured by filtering an image is of the table's own order."
)


def _subject(source: Table | PathLike | None, options: Options) -> tuple[Recipe, Table, Order]:
    """The table gives the digest. A cached one may bear another name for the recipe's gamut."""
    if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() != ".toml":
        source = exports.load(source)
    if not isinstance(source, Table):
        recipe = Request.read(source, options).recipe
        return recipe, cache.found_or_built(recipe), Exact(recipe)
    if options:
        raise OptionError(f"the table gives the gamut and the order, so {min(options)} has no use")
    return recipe_of(source), source, source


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
        A table, or a TOML recipe. Without one, ``options`` are those of `build`.
    image : array or path, optional
        Also measure what the order does to this picture.
    """
    pixels = None if image is None else images.as_array(image, max_pixels)
    with images.limited_to(max_pixels):
        recipe, built, order = _subject(table, options)
    gamut = built.gamut
    keys = potential_keys(recipe, gamut)
    extrema: Extrema = keys.extrema
    high = extrema.colours.max(axis=1) == 255
    low = extrema.colours.min(axis=1) == 0
    light_section, lights = lighting.section([recipe.gamut])
    faults = distance_weights.faults(gamut, extrema)
    summary: dict[str, object] = {
        "gamut": describe(recipe.as_dict()),
        "digest": built.digest,
        "light": lights[0],
        "volume": gamut_shape.volume(gamut),
        "chroma_range": [float(extrema.chroma.min()), float(extrema.chroma.max())],
        "saturated_extrema": int((high & low).sum()),
        "other_extrema_on_a_face": int((high ^ low).sum()),
        "distance_weights": faults,
    }
    findings = [
        lighting.finding(lights[0]),
        *lighting.caveats([recipe.gamut]),
        f"Volume in L*a*b*: {summary['volume']:,.0f} ΔE³.",
        f"The most chroma at a hue runs from {extrema.chroma.min():.1f} to "
        f"{extrema.chroma.max():.1f}.",
        f"At {summary['saturated_extrema']} of 360 hues that colour is fully saturated in HLS, "
        f"with one channel at 0 and one at 255; {summary['other_extrema_on_a_face']} more lie on "
        "a face of the RGB cube.",
    ]
    title = f"Study of {summary['gamut']}"
    sections = [
        light_section,
        *gamut_sections.shape(gamut, extrema, high & low),
        *gamut_sections.field(gamut, extrema, keys.potential),
        gamut_sections.distances(faults),
    ]
    if recipe.order != "potential":
        summary["order"] = recipe.order
        title += f", the gamut of a {recipe.order.rpartition(':')[2]} table"
        findings.insert(0, _ANOTHER_ORDER.format(order=recipe.order))
        sections.insert(0, Section("What this report describes", findings[0]))
    if recipe.gamut.adapt == "surfaces":
        sections = [lighting.marked(section) for section in sections]
    if pixels is not None:
        name = on_image.name_of(image, "The image")
        label = recipe.order.rpartition(":")[2]
        sections.append(on_image.overview(pixels, name, gamut))
        sections += on_image.pictures(pixels, order, label, keys.potential)
        with progress.stage(f"measuring {name}"):
            for numbers, section, finding in (
                on_image.invented_colours(pixels, order, label),
                on_image.steadiness(pixels, _with_and_without_levels(recipe, order, label)),
            ):
                summary |= numbers
                sections.append(section)
                findings.append(finding)
            numbers, section = on_image.levels(pixels, gamut, keys.potential, keys.hue_origin)
        summary |= numbers
        sections.append(section)
    toml = to_toml(built) if order is built else toml_of(recipe.as_dict(), built.digest)
    sections += provenance.sections([_command(table, options, image)], {"table.toml": toml})
    is_recipe = isinstance(table, str | os.PathLike) and Path(table).suffix.lower() == ".toml"
    given = Request.as_written(table if is_recipe else None, options).given  # type: ignore[arg-type]
    inputs = list(files_named({"the table": table, "image": image, **given}))
    return Report(title, summary, findings, sections, inputs)
