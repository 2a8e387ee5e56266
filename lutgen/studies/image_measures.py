"""Measure what an order does to an image."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import lutmorph
from lutgen.images.channels import as_pixels
from lutgen.potential import cube
from lutmorph import Gamut, Order
from lutmorph.internal import (
    Array,
    Plane,
    as_mask,
    by_code,
    by_palette,
    lab_rows,
    map_rows,
    map_windows,
    offsets,
    peak,
)

# The ΔE that is just noticeable.
NOTICEABLE = 2.3
# Keys that differ by less than this count as equal in `level_counts`.
DELTA = 1e-6
_LEVELS = ("first_level", "identical", "grey_pairs", "second_level", "third_level", "undecided")


class Change(NamedTuple):
    """How two results of one filter differ."""

    delta_e: Array  # at each pixel
    changed_share: float
    noticeable_share: float
    sizes: Array  # the ΔE of the pixels that differ, or one zero if none does


def visible(image: Array) -> Array:
    """Return a mask of the pixels that are not fully transparent."""
    return image[..., 3] != 0 if image.shape[2] == 4 else np.ones(image.shape[:2], bool)


def count_visible(image: Array) -> int:
    """Count the pixels that are not fully transparent, but return at least 1, to divide by."""
    return int(visible(image).sum()) or 1


def change_between(first: Array, second: Array, gamut: Gamut) -> Change:
    """Compare two results of filtering the same image."""
    delta_e = gamut.delta_e(first, second)
    sizes = delta_e[(first != second).any(axis=2)]
    count = count_visible(first)
    shares = sizes.size / count, int((sizes > NOTICEABLE).sum()) / count
    return Change(delta_e, *shares, sizes if sizes.size else np.zeros(1))


def invented(image: Array, result: Array, footprint: Array | None = None) -> Array:
    """Mark the pixels at which a dilation's result is a colour that was not in the window."""
    source, found = by_code([as_pixels(image), as_pixels(result)]).planes
    new = np.zeros(source.shape, bool)
    steps = offsets(as_mask(footprint), source.shape, True)
    map_windows(lambda windows, own: (windows != own).all(axis=0), source, steps, new, found)
    return new


def gap_to_window(image: Array, result: Array, gamut: Gamut) -> Array:
    """Return the ΔE from each pixel of a result to the nearest colour in its 5×5 window."""
    height, width = image.shape[:2]

    def nearest(rows: slice) -> Array:
        top = max(rows.start - 2, 0)
        bottom = min(rows.stop + 2, height)
        held = gamut.to_lab(image[top:bottom, :, :3]).astype(np.float32)
        held[~visible(image[top:bottom])] = np.inf
        margins = (top - rows.start + 2, rows.stop + 2 - bottom), (2, 2), (0, 0)
        held = np.pad(held, margins, constant_values=np.inf)
        found = gamut.to_lab(result[rows, :, :3]).astype(np.float32)
        least = np.full(found.shape[:2], np.inf, np.float32)
        for down, across in np.ndindex(5, 5):
            gap = held[down : down + len(found), across : across + width] - found
            np.minimum(least, np.einsum("ijk,ijk->ij", gap, gap), out=least)
        return np.sqrt(least)

    return np.concatenate(map_rows(nearest, (height, width)))


def moved_by_noise(image: Array, order: Order) -> float:
    """Return the fraction of a closing's pixels that ±1 of noise changes by more than 10 ΔE."""
    full = peak(image.dtype)
    noise = np.random.default_rng(0).integers(-1, 2, (*image.shape[:2], 3), np.int8)
    noisy = image.copy()
    noisy[..., :3] = (image[..., :3] + noise * np.float32(full / 255)).clip(0, full)
    clean = lutmorph.closing(image, lutmorph.disk(3), order=order)
    moved = lutmorph.closing(noisy, lutmorph.disk(3), order=order)
    return int((order.gamut.delta_e(clean, moved)[visible(image)] > 10).sum()) / count_visible(
        image
    )


def level_counts(
    image: Array, gamut: Gamut, potential: Callable[[Array], Array], hue_origin: float
) -> list[dict[str, float | str]]:
    """Count which key decides each comparison in a 5×5 filter, as the paper's section 3.5 does."""
    coding = by_palette([as_pixels(image)])
    lab = lab_rows(gamut, np.asarray(coding.palette))
    turn = (cube.hue(lab) - hue_origin) % 360
    # Greys get one finite weight, so that two of them tie. Row 0 is for transparent pixels.
    weight = np.append(0, -potential(lab).clip(-1e300, 1e300))
    lightness = np.append(0, lab[0])
    nearness = np.append(0, -np.minimum(turn, 360 - turn))
    grey = np.append(False, cube.chroma(lab) == 0)

    def run(plane: Plane, sign: int) -> tuple[Plane, Array]:
        padded = np.pad(plane, 2)
        out = plane.copy()

        def count(rows: slice) -> Array:
            counts = np.zeros(len(_LEVELS), np.int64)
            shown = plane[rows] > 0
            best = np.zeros(shown.shape, np.intp)
            for dy, dx in np.ndindex(5, 5):
                other = padded[rows.start + dy : rows.stop + dy, dx : dx + plane.shape[1]] * shown
                gap = weight.take(other) - weight.take(best)
                pair = (best > 0) & (other > 0)
                same = pair & (other == best)
                tied = pair & ~same & (np.abs(gap) < DELTA)
                a = other[tied]
                b = best[tied]
                second = lightness[a] - lightness[b]
                third = nearness[a] - nearness[b]
                by_second = ~grey[a] & (np.abs(second) >= DELTA)
                by_third = ~grey[a] & ~by_second & (np.abs(third) >= DELTA)
                undecided = ~(grey[a] | by_second | by_third)
                kinds = pair & ~same & ~tied, same, grey[a], by_second, by_third, undecided
                counts += [np.count_nonzero(kind) for kind in kinds]
                gap[tied] = np.where(grey[a] | by_second, second, third)
                np.copyto(best, other, where=(best == 0) | (pair & (sign * gap > 0)))
            out[rows] = best
            return counts

        return out, np.sum(map_rows(count, plane.shape), axis=0)

    eroded, erosion = run(coding.planes[0], -1)
    dilated, dilation = run(coding.planes[0], 1)
    passes = {"erosion": erosion, "dilation": dilation}
    passes |= {"dilation of erosion": run(eroded, 1)[1], "erosion of dilation": run(dilated, -1)[1]}
    rows: list[dict[str, float | str]] = []
    for name, counts in passes.items():
        by_level = dict(zip(_LEVELS, counts.tolist(), strict=True))
        rows.append({"operator": name, "comparisons": int(counts.sum()), **by_level})
    return rows
