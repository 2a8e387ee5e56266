"""Write up a coverage run as the sections of a report."""

import numpy as np

import lutmorph
from lutgen.base.inputs import InputFile
from lutgen.images.frame import MAX_PIXELS
from lutgen.studies import (
    coverage,
    glossary,
    local_paths,
    measurement,
    provenance,
    rings,
    solid_sections,
)
from lutgen.studies.coverage_report import findings
from lutgen.studies.coverage_report.devices import Device
from lutgen.studies.coverage_report.request import (
    CHROMATICITY,
    GAMUTS_CSV,
    IMAGES_CSV,
    RINGS,
    SLICES,
    CoverageRequest,
)
from lutgen.studies.coverage_report.survey import ImageResult, Survey
from lutgen.studies.outside import DIFFUSE_WHITE, MARGIN
from lutgen.studies.report import Report
from lutgen.studies.section import Columns, Drawing, Section, Thumbnails, columns_of
from lutgen.studies.wording import listed, percent

_MEASURES = ("volume", "xy", "uv")
_LONGEST_TITLE = 70


def report_of(survey: Survey) -> Report:
    """Turn the measurements into a report. Its figures are drawn only if they are asked for."""
    sections = [_table(survey), _chromaticity(survey), _rings(survey), _slices(survey)]
    if survey.images:
        sections.insert(1, _images(survey))
        sections.append(_thumbnail_section(survey))
    quality = [f"{one.name}: {' '.join(one.quality)}" for one in survey.devices if one.quality]
    if quality:
        sections.append(Section(measurement.TITLE, "\n\n".join(quality)))
    sections += [_repeating(survey.request), glossary.section(has_order=False)]
    names = listed(device.name for device in survey.devices)
    if len(survey.devices) > 1 and len(names) > _LONGEST_TITLE:
        names = f"{len(survey.devices)} gamuts"
    return Report(
        f"Colour coverage of {names}",
        survey.summary(),
        findings.of(survey),
        sections,
        survey.request.inputs(),
        _warnings(survey),
    )


def _warnings(survey: Survey) -> list[str]:
    """Return the page's warnings. They may name folders and missing files, which are no inputs."""
    images = *survey.request.image_arguments, *survey.request.images
    folders = local_paths.folders_of(one.path for one in images if isinstance(one, InputFile))
    texts = *survey.notices, *(f"Not measured: {failure}" for failure in survey.failures)
    return [local_paths.without(folders, text) for text in texts]


def _shares(survey: Survey, measure: str, title: str) -> Columns:
    """Return the page's columns for one way of measuring coverage."""
    return {title: [device.full_name for device in survey.devices]} | {
        f"{space}_share": [device.coverage[space][measure] for device in survey.devices]
        for space in coverage.REFERENCES
    }


_SHARE_HEADINGS = {f"{space}_share": title for space, title in coverage.REFERENCES.items()}


def _csv_row(device: Device) -> dict[str, float | str]:
    row: dict[str, float | str] = {"name": device.name, "file": device.file}
    row["volume_d50"] = device.volume
    for space, shares in device.coverage.items():
        row |= {f"{space}_{measure}_share": shares[measure] for measure in _MEASURES}
    row["white_x"], row["white_y"] = device.white
    return row | {"luminance": device.luminance or np.nan, "contrast": device.contrast or np.nan}


def _table(survey: Survey) -> Section:
    devices = survey.devices
    facts: Columns = {
        "Gamut": [device.full_name for device in devices],
        "Volume (ΔE³)": [f"{device.volume:,.0f}" for device in devices],
        "White point": [device.white_text for device in devices],
        "White (cd/m²)": [device.luminance_text for device in devices],
        "Contrast": [device.contrast_text for device in devices],
    }
    text = (
        "The first table gives the percentage of each standard space that a gamut can show, by "
        "volume in L*a*b*. A gamut can be larger than a space and still miss part of it. "
        "The second table describes the gamut itself; a dash means that its file does "
        "not give the value.\n\nVolumes follow IEC 62977: the colours are adapted from the "
        "device's white to D50 with the Bradford transform, and its black stays as measured."
    )
    if any(device.solid.reference_white is not None for device in devices):
        text += f" {solid_sections.REFLECTIVE}"
    return Section(
        findings.TABLE,
        text,
        series={GAMUTS_CSV: columns_of([_csv_row(device) for device in devices])},
        headings=_SHARE_HEADINGS,
        tables=[_shares(survey, "volume", "Coverage by volume"), facts],
    )


def _chromaticity(survey: Survey) -> Section:
    solids = {device.name: device.solid for device in survey.devices}
    return Section(
        "Chromaticity",
        solid_sections.CHROMATICITY_RULE,
        {CHROMATICITY: solid_sections.chromaticity_drawing(solids)},
        headings=_SHARE_HEADINGS,
        tables=[_shares(survey, "xy", "Coverage in xy"), _shares(survey, "uv", "Coverage in u′v′")],
    )


def _rings(survey: Survey) -> Section:
    radii = {device.name: rings.radii(device.solid_d50) for device in survey.devices}
    srgb = rings.radii(coverage.standard_solid("srgb"))[-1]
    hues = np.degrees(rings.HUES).round(3)
    columns: Columns = {
        "name": np.repeat(list(radii), len(hues)),
        "hue": np.tile(hues, len(radii)),
        **{
            f"radius_l{lightness}": np.concatenate([one[i] for one in radii.values()]).round(2)
            for i, lightness in enumerate(rings.LIGHTNESSES)
        },
    }
    caption = "Gamut rings at L* = 10, 20, … 100. The dashed line is the outer ring of sRGB."
    return Section(
        "Gamut rings",
        "Gamut rings show volume as area. From the centre outwards, each band adds the colours of "
        "the next ten units of lightness, so the area inside the outer ring equals the gamut's "
        "volume. Where that ring falls short of sRGB's, the gamut has fewer colours of that hue.",
        {RINGS: Drawing(caption, "gamut_rings", (radii, srgb))},
        {RINGS: columns},
    )


def _slices(survey: Survey) -> Section:
    solids = {device.name: device.solid_d50 for device in survey.devices}
    return Section(
        "Lightness slices",
        "Slices show whether a device lacks colours in the shadows or in the highlights."
        f"\n\n{solid_sections.HOLES}",
        {SLICES: solid_sections.slices_drawing(solids)},
    )


def _thumbnails(image: ImageResult, survey: Survey) -> Thumbnails:
    captions = ["The image" if image.frames == 1 else f"The first of {image.frames} frames"]
    for device, tally in zip(survey.devices, image.tallies, strict=True):
        captions.append(f"{device.name}: {percent(tally.share)} outside")
        if tally.outside:
            captions[-1] += f", by a median of {tally.median_distance:.1f} ΔE"
    return Thumbnails(image.name, list(zip(captions, image.thumbnails, strict=True)))


def _images(survey: Survey) -> Section:
    rows: list[dict[str, float | str]] = [
        {
            "file": image.name,
            "gamut": device.name,
            "outside_share": tally.share,
            "median_delta_e": tally.median_distance,
            "pixels": tally.pixels,
            "darker_than_black": tally.darker,
            "brighter_than_white": tally.brighter,
        }
        for image, device, tally in survey.pairings()
    ]
    table: dict[str, list[float] | list[str]] = {"Image": [image.name for image in survey.images]}
    headings = {}
    for i, device in enumerate(survey.devices):
        table[f"{i}_share"] = [image.tallies[i].share for image in survey.images]
        headings[f"{i}_share"] = device.name
    compensation = (
        "Black point compensation was applied, so its black is also matched to the device's."
        if survey.request.compensate
        else "Black point compensation was not applied."
    )
    text = (
        "The table gives the percentage of each image's pixels that a gamut cannot show, worst "
        f"image first. A pixel is outside if it lies more than {MARGIN:g} ΔE from the gamut."
        "\n\nEach image is read by its own profile, "
        f"or as sRGB if it has none, and its white is matched to the device's. {compensation}"
    )
    if any(image.hdr for image in survey.images):
        text += (
            f" In an HDR image, white is {DIFFUSE_WHITE} cd/m², and brighter pixels count as "
            "outside."
        )
        table["HDR pixels brighter than white"] = [one.brighter_text for one in survey.images]
    return Section(
        findings.IMAGES,
        text,
        series={IMAGES_CSV: columns_of(rows)},
        headings=headings,
        tables=[table],
    )


def _thumbnail_section(survey: Survey) -> Section:
    return Section(
        findings.THUMBNAILS,
        "Each row shows an image, and then, in magenta, the pixels that each gamut cannot show. "
        "The median distance says how visible the loss will be: about 2.3 ΔE is just noticeable.",
        thumbnails=[_thumbnails(image, survey) for image in survey.images],
    )


def _repeating(request: CoverageRequest) -> Section:
    words = [word for origin in request.gamuts for word in origin.words or ["TABLE"]]
    for image in request.image_arguments:
        words += provenance.image_flags(image)
    if request.compensate:
        words.append("--black-point-compensation")
    if request.max_pixels != MAX_PIXELS:
        words += ["--max-pixels", str(request.max_pixels)]
    return Section(
        "Repeating this report",
        f"This report was made by lutgen {lutmorph.__version__}.",
        commands_text="To repeat the report, run this in a folder that holds the files it names.",
        commands=[provenance.command("coverage", *words, "-o", "report")],
    )
