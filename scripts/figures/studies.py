"""Draw the images of docs/studies.md."""

import lutgen
from figures.sheets import FOLDER


def draw() -> None:
    report = lutgen.coverage(["display-p3", "adobe-rgb"])
    report.figures["gamut-rings"].savefig(FOLDER / "gamut-rings.png")
    whites = ["planck-3000K", "LED-B2", "FL12", "FL4"]
    lutgen.sweep(white=whites, adapt="surfaces").figures["spectra"].savefig(FOLDER / "spectra.png")
    tables = (lutgen.table(white=white, adapt="surfaces") for white in ("planck-3000K", "FL12"))
    lutgen.compare(*tables).figures["movement"].savefig(FOLDER / "movement.png")
