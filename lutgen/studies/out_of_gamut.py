"""The section of a study on the pixels of an image that the gamut cannot show."""

from lutgen.gamut import cielab
from lutgen.studies import outside
from lutgen.studies.outside import DIFFUSE_WHITE, MARGIN, Colours, LoadedImage, Tally
from lutgen.studies.section import Columns, Drawing, Finding, Part, Section
from lutgen.studies.solid import Solid
from lutgen.studies.wording import percent
from lutmorph.internal import progress

# Black point compensation is mentioned if it brings at least this much of an image inside.
_NOTABLE_SHARE = 0.001


def pixels_outside(loaded: LoadedImage, solid: Solid) -> Part:
    """Find the pixels that are out of gamut, with and without black point compensation."""
    solid = solid.for_images()
    with progress.stage("finding out-of-gamut colours"):
        colours = Colours.of(loaded)
        distances = colours.distances(solid)
        tally = Tally.of(colours, distances, solid.black[1])
        compensated = Tally.of(colours, colours.distances(solid, compensate=True))
    step = max(colours.keys.shape) // 1200 + 1
    drawing = Drawing(
        f"Left: {loaded.name}. Right: its out-of-gamut pixels, coloured by distance from the "
        "gamut. No black point compensation is applied.",
        "outside",
        (outside.preview(loaded, step), colours.per_pixel(distances, step), MARGIN),
    )
    text = (
        f"The colours of {loaded.name} were read {loaded.read_as}, and its white was matched to "
        f"the gamut's white. A pixel is out of gamut if it is over {MARGIN:g} ΔE outside.\n\n"
        "Black point compensation, which most printing software applies, lightens the shadows so "
        "that the image's black becomes the device's black."
    )
    if loaded.hdr:
        text += (
            f"\n\nThis is an HDR image ({loaded.hdr}). Its diffuse white is taken as "
            f"{DIFFUSE_WHITE} cd/m², following ITU-R BT.2408. Brighter pixels are out of gamut."
        )
    table: Columns = {
        "Black point compensation": ["Without", "With"],
        "Pixels out of gamut": [percent(tally.share), percent(compensated.share)],
    }
    finding = _finding(loaded, tally, compensated, cielab.to_lab(solid.black, cielab.D50)[0])
    section = Section("Out-of-gamut pixels", text, {"outside": drawing}, tables=[table])
    return Part({"outside_share": tally.share}, [Finding(finding, "outside")], [section])


def _finding(loaded: LoadedImage, tally: Tally, compensated: Tally, black_lightness: float) -> str:
    if not tally.outside:
        text = f"Every pixel of {loaded.name} is within the gamut."
    else:
        text = (
            f"The gamut cannot show {percent(tally.share)} of the pixels of {loaded.name}. Their "
            f"median distance from it is {tally.median_distance:.1f} ΔE."
        )
    if tally.share - compensated.share >= _NOTABLE_SHARE:
        how_much = "This" if compensated.share < 0.1 * tally.share else "Part of this"
        text += (
            f" {how_much} is because the device's black, or the paper's in a print, is no darker "
            f"than L* = {black_lightness:.1f}. With black point compensation, the figure falls to "
            f"{percent(compensated.share)}."
        )
    if loaded.hdr:
        text += f" It {outside.describe_hdr(loaded.hdr, tally)}."
    return text
