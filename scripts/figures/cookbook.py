"""Draw the images of docs/cookbook.md. This needs Higra, DIPlib and PyTorch."""

import numpy as np
from matplotlib.figure import Figure
from scipy import ndimage

from figures.examples import variables_of
from figures.sheets import enlarged, rendered, save, sheet


def draw() -> None:
    shown = variables_of("docs/cookbook.md")
    land = shown["land"]
    openings = {
        "The map": land,
        "Diameter opening (scikit-image)": shown["without_towns"],
        "Compact regions only (Higra)": shown["without_roads"],
        "Path opening (DIPlib)": shown["only_long"],
    }
    sheet("cookbook-openings.png", openings, 4)

    figure = Figure((6, 2.6), dpi=100, layout="constrained")
    axes = figure.subplots()
    axes.bar(shown["radii"], shown["spectrum"])
    axes.set(xlabel="Radius of the disk, in pixels", ylabel="Mean ΔE removed")
    axes.set(xticks=shown["radii"])
    save("cookbook-granulometry.png", rendered(figure))

    features = {
        f"Removed at radius {radius}": shown["profile"][..., i]
        for i, radius in enumerate((4, 8, 32))
    }
    sheet("cookbook-profile.png", {"The map": land} | features, 4)

    arbitrary = np.random.default_rng(1).integers(0, 256, (shown["segments"].max() + 1, 3), "u1")
    steps = {
        "The mosaic": shown["mosaic"],
        "Regional maxima": shown["maxima"],
        "Segments": arbitrary[shown["segments"]],
        "Segments, painted": shown["painted"],
    }
    sheet("cookbook-watershed.png", steps, 4)

    distance = ndimage.distance_transform_edt(~shown["hits"])
    circled = np.where(np.abs(distance - 11)[..., None] < 1, 0, land)
    sheet("cookbook-hit-or-miss.png", {"The map": land, "The matches, circled": circled}, 2)

    edges = {
        "Two colours of similar rank": shown["halves"],
        "Gradient by the order": shown["by_order"],
        "Gradient of the L*a*b* channels": shown["by_channel"],
    }
    sheet("cookbook-missed-edge.png", {title: enlarged(one, 4) for title, one in edges.items()}, 3)
