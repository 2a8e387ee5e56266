"""The terms that reports use, defined for a reader who knows colour but not morphology."""

from lutgen.studies.section import Section

_COLOUR = {
    "L*a*b*": "The CIE 1976 colour space. L* is lightness, from 0 to 100; a* runs from green to "
    "red, and b* from blue to yellow. Chroma C* is the distance from the grey axis, and hue is "
    "the angle around it.",
    "ΔE": "The distance between two colours in L*a*b* (ΔE*ab, also called CIE76). A difference "
    "of about 2.3 is just noticeable. Volumes are in cubic L*a*b* units, written ΔE³.",
    "Gamut": "All the colours that a device or a colour space can produce.",
    "D50 and Bradford": "D50 is the standard white of ICC profiles. The Bradford transform "
    "converts colours from one white to another, so that devices with different whites can be "
    "compared.",
    "Planckian locus": "The whites of a black body at each temperature.",
    "Percentages": "This page gives percentages. The CSV files and the JSON output give the same "
    "values as fractions from 0 to 1.",
}
_MORPHOLOGY = {
    "Table, order and rank": "A table is a lookup table that sorts all 16.7 million 8-bit RGB "
    "colours from lowest to highest. That sequence is its order, and a colour's position in it is "
    "the colour's rank. The default order, called the potential, ranks vivid colours above dull "
    "ones.",
    "Recipe": "A short text file with the settings from which a table is built.",
    "Dilation, erosion, opening and closing": "The basic morphological filters. A dilation gives "
    "each pixel the highest-ranked colour in its neighbourhood (the structuring element), and an "
    "erosion the lowest. An opening is an erosion followed by a dilation, and a closing is the "
    "reverse.",
    "Kendall's τ": "A measure of how well two orders agree: 1 if they are the same, and 0 if they "
    "are unrelated. They disagree about (1 − τ)/2 of all pairs of colours.",
    "HLS": "Hue, lightness and saturation, computed directly from the RGB values.",
}


def section(has_order: bool = True) -> Section:
    """Return the glossary, without the terms of morphology if the report involves no table."""
    return Section("Glossary", "", terms=_COLOUR | _MORPHOLOGY if has_order else _COLOUR)
