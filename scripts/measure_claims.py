"""Measure the figures of docs/papers.md, and the error of a .cube export.

Figures on a photograph use scikit-image's astronaut and a 5x5 square.
"""

import tempfile
from pathlib import Path

import colour
import numpy as np
from scipy import ndimage
from skimage import data, measure

import lutgen
import lutmorph as lm
from lutgen.orders.common import hls
from lutgen.potential import ring
from lutgen.studies.image_measures import invented

PHOTO = data.astronaut()


def dilated(**options: object) -> np.ndarray:
    return lm.dilation(PHOTO, order=lutgen.exact(**options))


def differing(a: np.ndarray, b: np.ndarray) -> str:
    return f"{(a != b).any(axis=-1).mean():.2%}"


def lab_report(table: lm.Table) -> None:
    linear = lutgen.build(transfer="linear")
    for name, one in ("srgb", table), ("linear", linear):
        report = lutgen.study(one, image=PHOTO)
        print(name, report.summary)
        for part in "a", "b", "ab":
            *axes, counts = report.series[f"histogram-{part}"].values()
            print(f"  peak of {part}:", [int(axis[counts.argmax()]) for axis in axes])
        hues = report.series["histogram-h"]["colours"]
        print(f"  hue counts from {hues.min()} to {hues.max()}")
    print("ranks moved by origin 180:", (lutgen.build(hue_origin=180).rank != table.rank).sum())
    saturation = lutgen.build(order="hls-saturation")
    print("against hls-saturation:", lutgen.compare(table, saturation, image=PHOTO).findings)
    rim = ring.saturated_colours()
    print("above the lowest saturated colour:", 2**24 - 1 - table.to_ranks(rim).min())
    for equal in False, True:
        weights = lutgen.weight_image(rim.clip(25, 230)[None], equal_charges=equal)
        print(f"equal charges {equal}: spread of w near the rim {weights.std():.2f}")
    for levels in 256, 16, 4:
        print(f"{levels} levels change", differing(dilated(levels=levels), dilated()))


def hls_paper() -> None:
    for name in "hls-luminance", "hls-saturation":
        turned = dilated(order=name, hue_origin=180)
        print(f"{name}, origin 180 changes", differing(turned, dilated(order=name)))
    for name in "hls-hue", "hls-weighted-hue":
        mean = hls.cone(dilated(order=name, hue_origin=30)).saturation.mean() / 255
        print(f"{name}, origin 30: mean saturation {mean:.3f}")


def hue_paper() -> None:
    one = dilated(order="multi-hue", hues=[30])
    plain = dilated(order="hls-hue", hue_origin=30)
    print("one reference against hls-hue:", differing(one, plain))
    for name, image in ("before", PHOTO), ("after", dilated(order="multi-hue", hues="15,255")):
        shares = lutgen.hue_histogram(image, "none")
        print(f"{name}: within 5 degrees of 15 or 255: {shares[np.r_[10:21, 250:261]].sum():.1%}")
    hues = np.linspace(180, 240, 256)
    ramp = np.column_stack([0 * hues, 255 - np.arange(256), 0 * hues + 255]).astype(np.uint8)[None]
    for references in "240,180", "240:0.8,180:0.2":
        order = lutgen.exact(order="multi-hue", hues=references)
        lowest = lm.erosion(ramp, lm.square(513), order=order)
        print(f"{references}: the lowest hue is {hls.cone(lowest).hue.degrees[0, 0]:.0f}")


def generic_report() -> None:
    rng = np.random.default_rng(0)
    hit = rng.random(PHOTO.shape[:2])[..., None] < 0.1
    noisy = np.where(hit, rng.integers(0, 256, PHOTO.shape, np.uint8), PHOTO)
    edges = lm.gradient(PHOTO, lm.square(3), order=lm.Marginal()) > 20
    blurs = {
        f"Gaussian {s}": ndimage.gaussian_filter(noisy / 1, (s, s, 0)) for s in (0.7, 1, 1.5, 2)
    }
    for name, result in ({"vector median": lm.vector_median(noisy)} | blurs).items():
        print(f"{name}: mean error at edges {np.abs(result / 1 - PHOTO)[edges].mean():.1f}")
    levelled = lm.levelling(PHOTO)
    codes = [image.astype(int) @ [65536, 256, 1] for image in (PHOTO, levelled)]
    print("flat zones:", [measure.label(one, -1).max() for one in codes])
    print("new colours in the levelling:", np.isin(codes[1], codes[0], invert=True).sum())


def dles_paper() -> None:
    orders = {name: lm.DLES(name) for name in ("mhyab", "polar", "1h")}
    orders |= {"les": lm.LES(), "white": lm.WhiteDistance(), "marginal": lm.Marginal()}
    results = {name: lm.dilation(PHOTO, order=order) for name, order in orders.items()}
    for name, result in ({"photograph": PHOTO} | results).items():
        cone = hls.cone(result)
        print(
            f"{name}: L {cone.luminance.mean() / 510:.3f}, S {cone.saturation.mean() / 255:.3f}, "
            f"invented {invented(PHOTO, result).mean():.1%}, "
            f"unlike mhyab {differing(result, results['mhyab'])}"
        )
    # With the middle channel set to the lowest, hues are whole sixths and nothing is rounded.
    high = PHOTO.max(axis=2, keepdims=True)
    low = PHOTO.min(axis=2, keepdims=True)
    for name, image in ("photograph", PHOTO), ("six hues", np.where(high == PHOTO, high, low)):
        twice = lm.chain(image, ["dilation"] * 2, lm.square(3), order=lm.LES())
        print(
            f"{name}: LES 3x3 twice against 5x5",
            differing(twice, lm.dilation(image, order=lm.LES())),
        )
    for name in "mhyab", "polar", "1h":
        once = lm.closing(PHOTO, order=orders[name])
        print(
            f"{name}: a second closing changes",
            differing(lm.closing(once, order=orders[name]), once),
        )


def cube_error(table: lm.Table) -> None:
    colours = np.random.default_rng(0).integers(0, 256, (500_000, 3), np.uint8)
    exact = table.to_ranks(colours) / (2**24 - 1)
    with tempfile.TemporaryDirectory() as folder:
        for size in 33, 65, 129:
            lutgen.export(table, path := Path(folder, "ranks.cube"), size=size)
            error = np.abs(colour.read_LUT(str(path)).apply(colours / 255)[:, 0] - exact)
            mean = error.mean()
            most = np.percentile(error, 99)
            print(f"cube {size}: mean {mean:.3%}, 99% {most:.2%}, max {error.max():.1%}")


if __name__ == "__main__":
    lab_report(default := lutgen.build())
    hls_paper()
    hue_paper()
    generic_report()
    dles_paper()
    cube_error(default)
