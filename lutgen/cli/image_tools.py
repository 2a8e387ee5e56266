"""The commands that measure one image: hues and weights."""

import json
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from lutgen import images
from lutgen.base.options import Options
from lutgen.cli import console, flags
from lutgen.errors import OptionError
from lutgen.gamut import recipe as gamut_recipe
from lutgen.images.frame import MAX_PIXELS
from lutgen.orders import potential
from lutgen.orders.common.hues import hue_histogram, references_of
from lutgen.pipeline.weight_files import write_weights
from lutgen.plan import Plan
from lutgen.tables.recipe import RecipeOptions
from lutmorph.internal import Array, replacing

ImageFile = Annotated[Path, typer.Argument(help="An image file.")]
_BLOCKS = " ▁▂▃▄▅▆▇█"


def _bars(histogram: Array, height: int = 6) -> str:
    """Draw a histogram in 72 columns of text."""
    columns = histogram.reshape(72, -1).max(axis=1)
    eighths = np.ceil(columns / columns.max() * 8 * height - 0.05).astype(int)
    rows = ("".join(_BLOCKS[n] for n in (eighths - 8 * row).clip(0, 8)) for row in range(height))
    axis = "".join(f"{hue}°".ljust(12) for hue in range(0, 360, 60))
    return "\n".join(line.rstrip() for line in [*reversed(list(rows)), axis])


def hues(
    image: ImageFile,
    output: Annotated[Path | None, flags.output("Also plot to this PNG, SVG or PDF file.")] = None,
    hue_weight: Annotated[
        str,
        typer.Option(
            metavar="MODEL",
            help="How saturation and lightness weight each pixel's hue: none, hanbury, linear, "
            "carron, sigmoid or combined.",
        ),
    ] = "combined",
    as_json: flags.AsJson = False,
    max_pixels: flags.MaxPixels = MAX_PIXELS,
) -> None:
    """Find an image's reference hues, and plot its weighted hue histogram."""
    if output and output.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise OptionError(f"{output}: expected the plot's name to end in .png, .svg or .pdf")
    if output:
        Plan([(image, "the image")]).writes(output, "the plot")
    frames = images.read(image, max_pixels)
    histogram = np.mean([hue_histogram(frame.image, hue_weight) for frame in frames], axis=0)
    references = references_of(histogram)
    if output:
        from lutgen.studies.figures import hue_histogram as draw

        with replacing(output) as file:
            draw(histogram, references, image.name).savefig(file, format=output.suffix[1:].lower())
    if as_json:
        console.result(json.dumps({"hues": references, "histogram": histogram.tolist()}))
        return
    rows = [f"{hue:5g}°  {importance:.3f}" for hue, importance in references]
    flag = ",".join(f"{hue:g}:{importance:g}" for hue, importance in references)
    lines = [_bars(histogram), "", "   hue  importance", *rows, "", f"--hues {flag}"]
    console.result("\n".join(lines))


_OF_THE_WEIGHT = [
    one for one in potential.OPTIONS if one.name not in ("hue_origin", "levels", "weight")
]


@flags.with_options({"Gamut": gamut_recipe.OPTIONS, "Potential": _OF_THE_WEIGHT})
def weights(
    options: Options,
    image: ImageFile,
    output: Annotated[
        Path, flags.output("The image to write. TIFF and .npy keep the exact values.")
    ],
    max_pixels: flags.MaxPixels = MAX_PIXELS,
) -> None:
    """Draw each pixel's potential: dark for the most colourful, and white for greys."""
    write_weights(image, output, RecipeOptions.parse(options), max_pixels)
