"""Repeat Kahra and Breuß's second experiment: close random images under each DLES distance.

The sizes of the images and of the square are options, and may differ from the paper's.
"""

import argparse

import numpy as np

import lutmorph as lm
from lutgen.orders.common import hls

DISTANCES = ("mhyab", "polar", "1h")


def components(image: np.ndarray) -> list[float]:
    """Return the means of hue (in turns), chroma and the modified luminance z."""
    cone = hls.cone(image)
    return [
        cone.hue.degrees.mean() / 360,
        cone.saturation.mean() / 255,
        cone.luminance.mean() / 255 - 1,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--images", type=int, default=100)
    parser.add_argument("--size", type=int, default=32)
    parser.add_argument("--square", type=int, default=3)
    given = parser.parse_args()
    shape = (given.images, given.size, given.size, 3)
    square = lm.square(given.square)
    images = np.random.default_rng(0).integers(0, 256, shape, np.uint8)

    print("| Distance | Hue | Chroma | z | Spread of z | Pixels changed again | Mean change |")
    print("|---|---|---|---|---|---|---|")
    for name in DISTANCES:
        once = np.array([lm.closing(image, square, order=lm.DLES(name)) for image in images])
        twice = np.array([lm.closing(image, square, order=lm.DLES(name)) for image in once])
        means = np.array([components(image) for image in once])
        change = np.abs(twice.astype(int) - once) / 255
        cells = [f"{value:.3f}" for value in (*means.mean(axis=0), means[:, 2].std())]
        cells += [f"{change.any(axis=-1).mean():.1%}", f"{change.mean():.4f}"]
        print(f"| `{name}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
