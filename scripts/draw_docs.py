"""Draw the manual's images into docs/images, and the sample images into examples."""

import argparse
import importlib

PARTS = ("class_map", "tutorial", "operators", "cookbook", "orders", "applications", "studies")

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"Any of: {', '.join(PARTS)}.")
    for part in parser.parse_args().parts or PARTS:
        if part not in PARTS:
            parser.error(f"there is no part {part}")
        importlib.import_module(f"figures.{part}").draw()
