"""Fill the connected regions of one colour that have too few pixels."""

from ctypes import c_int

import numpy as np

from .._base import native
from .._base.pixels import Array, Pixels, Plane, as_three
from .connected import bordered, check_pixel_count
from .filling import HIDDEN, HOLE, SOURCE, as_bits, fill_by_states
from .keys import by_code


def write_sieved(area: int, connectivity: int, order: None, out: Pixels, pixels: Pixels) -> None:
    size = pixels.shape[0] * pixels.shape[1]
    check_pixel_count(size + 1)
    area = min(area, size + 1)
    labels = as_bits(pixels) if pixels.alpha is None else None
    if labels is None:
        keys = _keys(pixels)
        labels = as_bits(Pixels(as_three(keys[..., None]), pixels.visible))
    if labels:
        states = np.empty(pixels.shape, np.uint8)
        arguments = native.view_of(labels), area, c_int(connectivity), states
        native.call("lmi_sieve_states", *arguments, cost=5 * size)
    else:
        states = _states(bordered(keys), area, connectivity, pixels.visible is not None)
    fill_by_states(states, out, pixels)


def _keys(pixels: Pixels) -> Plane:
    """Return a key for each distinct colour, or for each colour and alpha if alpha moves."""
    plane = by_code([pixels]).planes[0]
    if pixels.alpha is None:
        return plane
    levels = np.unique(pixels.alpha, return_inverse=True)[1].astype(np.uint64)
    numbers = np.unique(levels << 32 | plane, return_inverse=True)[1]
    return np.where(plane > 0, numbers + 1, 0).astype(np.uint32)


def _states(keys: Plane, area: int, connectivity: int, has_hidden: bool) -> Array:
    """Mark large regions as sources and small ones as holes, in a plane that has a border."""
    regions = _labels(keys, connectivity)
    is_visible = keys.ravel() > 0
    is_large = (np.bincount(regions)[regions] >= area) & is_visible
    if has_hidden:
        # An island among hidden pixels has no neighbour whose colour it could take.
        pieces = _labels(np.minimum(keys, 1), connectivity)
        is_visible &= np.isin(pieces, pieces[is_large])
    states = np.where(is_large, SOURCE, np.where(is_visible, HOLE, HIDDEN)).astype(np.uint8)
    return states.reshape(keys.shape)[1:-1, 1:-1]


def _labels(keys: Plane, connectivity: int) -> Array:
    """Label each pixel with the lowest flat index in its region of equal keys."""
    flat = keys.ravel()
    width = keys.shape[1]
    firsts = []
    seconds = []
    steps = [1, width] if connectivity == 4 else [1, width, width - 1, width + 1]
    for step in steps:
        alike = np.flatnonzero((flat[:-step] == flat[step:]) & (flat[step:] > 0))
        firsts.append(alike)
        seconds.append(alike + step)
    a = np.concatenate(firsts)
    b = np.concatenate(seconds)
    return label_components(flat.size, a, b)


def label_components(count: int, a: Array, b: Array) -> Array:
    """Label each of ``count`` items with the lowest item that the pairs (a, b) connect it to.

    This is union-find on arrays: join the roots of each pair, and then shorten the paths.
    """
    labels = np.arange(count)
    while len(a):
        np.minimum.at(labels, np.maximum(a, b), np.minimum(a, b))
        jumped = labels[labels]
        while not np.array_equal(jumped, labels):
            labels = jumped
            jumped = labels[labels]
        apart = labels[a] != labels[b]
        a = labels[a[apart]]
        b = labels[b[apart]]
    return labels
