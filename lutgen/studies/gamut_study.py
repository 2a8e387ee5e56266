"""The study of one gamut."""

from typing import Unpack

from lutgen import images
from lutgen.errors import notice, notices_overheard
from lutgen.gamut.recipe import describe
from lutgen.images.frame import MAX_PIXELS
from lutgen.studies import (
    gamut_sections,
    lamp_effect,
    lighting,
    measurement,
    on_image,
    out_of_gamut,
    outside,
    own_table,
    provenance,
    requests,
    solid_sections,
)
from lutgen.studies.lighting import Light
from lutgen.studies.outside import LoadedImage
from lutgen.studies.report import Report
from lutgen.studies.requests import StudyRequest
from lutgen.studies.section import Finding, Part, Section
from lutgen.studies.subject import Subject, Surface, short_name
from lutgen.tables.absent_colours import warn_of_absent_colours
from lutgen.tables.keywords import Image, RecipeKeywords
from lutgen.tables.weights import potential_keys
from lutmorph import Order
from lutmorph.internal import PathLike, are_alike, progress


def study(
    table: Order | PathLike | None = None,
    *,
    image: Image | None = None,
    max_pixels: int = MAX_PIXELS,
    **options: Unpack[RecipeKeywords],
) -> Report:
    """Report on one gamut: its coverage, volume and white, and whether it needs its own table.

    Parameters
    ----------
    table : Table, order or path, optional
        A table, an order from `exact`, a TOML recipe, an ICC profile, a file of measured patches,
        or the name of a standard space. By default, the options give the gamut.
    image : array or path, optional
        Also find the pixels of this image that are out of gamut, and show what the filters do.
    max_pixels : int
        Refuse an image with more pixels than this.
    **options
        The options of `build`. They cannot be combined with a table or an order.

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
    return run(StudyRequest.parse(table, options, image, max_pixels))


def run(request: StudyRequest) -> Report:
    """Check a request and carry out its study. The report is not saved."""
    with notices_overheard() as warnings, images.limited_to(request.max_pixels):
        requests.check(request)
        subject = request.subject
        loaded = None
        if request.image is not None:
            name = on_image.name_of(request.image, "the image")
            loaded = outside.read_image(request.image, request.max_pixels)._replace(name=name)
        if isinstance(subject, Surface):
            part = _of_surface(subject, loaded)
        else:
            part = _of_table(subject, request.lights, loaded, provenance.image_word(request.image))
    if loaded and isinstance(subject, Subject):
        _warn_of_two_readings(loaded, subject)  # the page says this in a caption instead
    sections = [*part.sections, *_closing_sections(request)]
    summary = {"name": subject.name, **part.summary}
    subtitle = _subtitle(subject)
    return Report(
        subject.name, summary, part.findings, sections, request.inputs(), warnings, subtitle
    )


def _subtitle(subject: Subject | Surface) -> str:
    text = f"A gamut study of {subject.describe_source()}"
    if isinstance(subject, Subject) and subject.describe_order() not in ("potential", "unknown"):
        text += f". Order: {subject.describe_order()}"
    return text


def _closing_sections(request: StudyRequest) -> list[Section]:
    words = request.origin.words
    arguments = ["table.toml"] if words is None else words
    command = provenance.command("study", *arguments, *provenance.image_flags(request.image))
    references = lighting.references(request.lights)
    if isinstance(request.subject, Surface):
        return provenance.sections([command], {}, references)
    recipes = {"table.toml": request.subject.toml}
    return provenance.sections([command], recipes, [provenance.PAPER, *references])


def _shape(subject: Subject | Surface, loaded: LoadedImage | None) -> Part:
    """Measure the coverage, the volume and the out-of-gamut pixels, none of which needs a table."""
    part = solid_sections.coverage_and_volume(
        short_name(subject), subject.solid, subject.own_volume
    )
    return part + out_of_gamut.pixels_outside(loaded, subject.solid) if loaded else part


def _of_surface(surface: Surface, loaded: LoadedImage | None) -> Part:
    part = _shape(surface, loaded) + lighting.white_point([surface.light], surface.source)
    part = measurement.added_to(part, surface.source, None)
    return Part({"gamut": surface.file_name}) + part + own_table.impossible(surface)


def _of_table(
    subject: Subject, lights: list[Light], loaded: LoadedImage | None, image_word: str | None
) -> Part:
    recipe = subject.recipe
    keys = potential_keys(recipe, subject.gamut)
    shape = _shape(subject, loaded)
    appendix = gamut_sections.appendix(subject.gamut, keys)
    if recipe.gamut.adapt == "surfaces":
        shape, appendix = lighting.as_estimates(shape), lighting.as_estimates(appendix)

    part = Part({"gamut": describe(recipe.as_dict()), "digest": subject.table.digest})
    part += _other_order(subject)
    light = _light(subject, lights)
    results = light + shape if subject.light.is_lamp else shape + light
    part += measurement.added_to(results, subject.source, recipe.gamut.fit_error)
    if own_table.applies_to(subject):
        part += own_table.against_srgb(subject, loaded, image_word)
    part += appendix
    if loaded:
        warn_of_absent_colours(subject.order, [loaded.pixels], loaded.name)
        with progress.stage("filtering the image"):
            part += on_image.filtering(loaded.pixels, loaded.name, recipe, subject.order, keys)
    return part


def _light(subject: Subject, lights: list[Light]) -> Part:
    """Describe the gamut's light, and what it changes if it has replaced the gamut's own white."""
    gamut = subject.recipe.gamut
    method = lighting.how_applied(gamut) if subject.light.is_applied else ""
    part = lighting.white_point(lights, subject.source, method)
    own = gamut.under_own_white()
    if own:
        part += lamp_effect.colour_shifts(own, gamut, (lights[1].name, lights[0].name))
    return part


def _other_order(subject: Subject) -> Part:
    """Say which parts of the report apply to a table whose order is not the potential."""
    if subject.recipe.order == "potential":
        return Part()
    opening = (
        f"This table uses the {subject.order_name} order, not the potential."
        if subject.has_recipe
        else "This table does not record its order, which need not be the potential."
    )
    text = (
        f"{opening} The charges and weights in the appendix show the potential order that its "
        "gamut would have. Filtered images use the table's own order."
    )
    return Part({"order": subject.recipe.order}, [Finding(text, "charges")])


def _warn_of_two_readings(loaded: LoadedImage, subject: Subject) -> None:
    if not are_alike(loaded.gamut, subject.gamut):
        notice(
            f"{loaded.name} is read {loaded.read_as} to find its out-of-gamut pixels, but the "
            "filters treat its RGB values as this gamut's own, as morph would with this table"
        )
