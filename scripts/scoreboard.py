"""Run the commands that docs/jobs.md shows, and compare their results with other tools'.

    scripts/python scripts/scoreboard.py [--pages BOXES.tsv] [--leaves FOLDER]
        [--cells FOLDER] [--other-cells FOLDER]

BOXES.tsv has the columns file, ink, marked, clean and dark; docs/jobs.md explains them.
A folder of cells holds NAME.png and NAME-mask.png.
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import lutgen
from jobs.impulses import impulses
from jobs.inks import inks
from jobs.labels import labels
from jobs.leaves import leaves
from jobs.nuclei import nuclei
from jobs.photographs import photographs


def main() -> None:
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("--pages", type=Path, metavar="BOXES.tsv")
    parser.add_argument("--leaves", type=Path, metavar="FOLDER")
    parser.add_argument("--cells", type=Path, metavar="FOLDER")
    parser.add_argument(
        "--other-cells", type=Path, metavar="FOLDER", help="Cells with another stain."
    )
    given = parser.parse_args()
    warnings.simplefilter("ignore", lutgen.Notice)
    print("| Job | Measure | lutgen | Other tools | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        if given.cells:
            nuclei(given.cells, given.other_cells, work)
        if given.leaves:
            leaves(given.leaves, work)
        if given.pages:
            inks(given.pages, work)
        impulses(work)
        labels(work)
    photographs()


if __name__ == "__main__":
    main()
