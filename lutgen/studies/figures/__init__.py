"""The functions that draw the reports' figures. None uses pyplot, so none needs a display."""

from lutgen.studies.figures.comparisons import (
    movement,
    overlaid_extrema,
    rendering,
    spectra,
    tau_matrix,
    volumes,
)
from lutgen.studies.figures.coverage import gamut_rings
from lutgen.studies.figures.diagram import chromaticities, chromaticity
from lutgen.studies.figures.gamut import extrema, extremal_colours, histograms, plane
from lutgen.studies.figures.images import (
    differences,
    gallery,
    gaps,
    hue_histogram,
    invented,
    outside,
    weight_image,
    whole,
)
from lutgen.studies.figures.potential import charges, flat_models, slices
from lutgen.studies.figures.solids import lamp_changes, lightness_slices

__all__ = [
    "charges",
    "chromaticities",
    "chromaticity",
    "differences",
    "extrema",
    "extremal_colours",
    "flat_models",
    "gallery",
    "gamut_rings",
    "gaps",
    "histograms",
    "hue_histogram",
    "invented",
    "lamp_changes",
    "lightness_slices",
    "movement",
    "outside",
    "overlaid_extrema",
    "plane",
    "rendering",
    "slices",
    "spectra",
    "tau_matrix",
    "volumes",
    "weight_image",
    "whole",
]
