"""Predict each patch from all the others, and estimate how much the gamut's volume rests on it.

The fit is that of patch_fit.py: a display model, plus cubic radial basis functions for what it
leaves. If A is the matrix of that interpolation and c its coefficients, a fit without patch i
misses that patch by c_i / (A⁻¹)_ii, so one inverse serves for every patch.
"""

from typing import NamedTuple

import numpy as np

from lutgen.gamut import cielab, display_model
from lutgen.gamut.cielab import D50
from lutmorph.internal import Array

SMOOTHING = 1e-4
# A large set is cut into blocks, and each block is predicted from itself and its neighbours.
_LARGEST_BLOCK = 300
_NEIGHBOURS = 40
# The display model has 15 parameters, so it needs no more patches than this.
_MODEL_PATCHES = 300
# The volume's sensitivity is found on a mesh with so many points along each edge of the cube.
_MESH_POINTS = 13


class Prediction(NamedTuple):
    """For each patch, in L*a*b* under D50."""

    residual: Array  # (n, 3): the measured colour minus the predicted one
    # How far the prediction may be expected to err, up to a common factor. It is largest for
    # isolated patches and for corners, which must be extrapolated.
    uncertainty: Array
    sensitivity: Array  # (n, 3): the relative change in volume for a unit step in L*, a* and b*


def predict(rgb: Array, lab: Array) -> Prediction:
    """Predict each of some distinct patches from the others."""
    from scipy.spatial import KDTree

    step = -(-len(rgb) // _MODEL_PATCHES)
    model = display_model.fit(rgb[::step], lab[::step], robust=True)
    unexplained = lab - model(rgb)
    mesh = _cube_faces()
    mesh_sensitivity = _volume_gradient(model(mesh)).reshape(-1, 3)
    mesh = mesh.reshape(-1, 3)
    tree = KDTree(rgb)
    nearest_patch = tree.query(mesh)[1]
    found = Prediction(np.zeros(lab.shape), np.zeros(len(lab)), np.zeros(lab.shape))
    for block in _blocks(rgb, np.arange(len(rgb))):
        near = np.union1d(block, tree.query(rgb[block], min(_NEIGHBOURS, len(rgb)))[1])
        inverse = np.linalg.inv(_system(rgb[near]))[: len(near)]
        own = np.searchsorted(near, block)
        coefficients = inverse[own, : len(near)] @ unexplained[near]
        found.residual[block] = coefficients / inverse[own, own, None]
        found.uncertainty[block] = np.abs(inverse[own, own]) ** -0.5
        points = np.isin(nearest_patch, block)
        pull = _basis(mesh[points], rgb[near]).T @ mesh_sensitivity[points]
        found.sensitivity[near] += inverse @ pull
    return found


def _blocks(rgb: Array, indices: Array) -> list[Array]:
    """Halve the patches along their longest side until every part is small enough."""
    if len(indices) <= _LARGEST_BLOCK:
        return [indices]
    axis = np.ptp(rgb[indices], axis=0).argmax()
    halves = np.array_split(indices[rgb[indices, axis].argsort(kind="stable")], 2)
    return [block for half in halves for block in _blocks(rgb, half)]


def _basis(points: Array, centres: Array) -> Array:
    """Evaluate the radial functions, then a constant and R, G and B, at each point."""
    from scipy.spatial.distance import cdist

    distances = cdist(points, centres)
    return np.column_stack([distances * distances * distances, np.ones(len(points)), points])


def _system(centres: Array) -> Array:
    count = len(centres)
    system = np.zeros((count + 4, count + 4))
    system[:count] = _basis(centres, centres)
    system[count:, :count] = system[:count, count:].T
    # The last four terms keep the system regular if a block lies wholly on one face of the cube.
    system[np.diag_indices(count + 4)] += np.append(np.full(count, SMOOTHING), [-1e-9] * 4)
    return system


def _cube_faces() -> Array:
    """Return RGB on the six faces, as (face, u, v, 3). All face outwards; white comes last."""
    levels = np.linspace(0, 1, _MESH_POINTS)
    u, v = np.meshgrid(levels, levels, indexing="ij")
    dark, bright = np.stack([0 * u, v, u], axis=-1), np.stack([0 * u + 1, u, v], axis=-1)
    return np.array([np.roll(face, axis, axis=-1) for face in (dark, bright) for axis in range(3)])


def _quadrangles(faces: Array) -> tuple[Array, Array]:
    """Return the centre and the vector area of each cell of the mesh."""
    a, b, c, d = faces[:, :-1, :-1], faces[:, 1:, :-1], faces[:, 1:, 1:], faces[:, :-1, 1:]
    return (a + b + c + d) / 4, np.cross(c - a, d - b) / 2


def _volume(faces: Array) -> float:
    centres, areas = _quadrangles(faces)
    return float((centres * areas).sum()) / 3


def _volume_gradient(faces: Array) -> Array:
    """Differentiate the logarithm of a mesh's volume by the L*a*b* of each of its points."""
    gradient = np.zeros(faces.shape)
    quarters = _quadrangles(faces)[1] / 4
    for u, v in np.ndindex(2, 2):
        gradient[:, u : u + _MESH_POINTS - 1, v : v + _MESH_POINTS - 1] += quarters
    volume = _volume(faces)
    if abs(volume) < 1:  # the readings span no gamut, which is reported later
        return np.zeros(faces.shape)
    # Every colour is relative to the white, so moving the white rescales the whole solid.
    for axis, step in enumerate(np.eye(3) / 100):
        white = cielab.to_xyz(np.array([100, 0, 0]) + step, D50)
        adapted = cielab.to_lab(cielab.to_xyz(faces, D50) @ cielab.bradford(white, D50).T, D50)
        gradient[-1, -1, -1, axis] += (_volume(adapted) - volume) * 100
    return gradient / volume
