"""The part of a recipe that describes the gamut: primaries with a curve, or a sampled grid."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lutgen.base.options import Options
from lutgen.gamut import cielab, curves, devices, matrices, spaces, whites
from lutgen.gamut.devices import Grid
from lutgen.gamut.sources import Source
from lutgen.gamut.spaces import Primaries
from lutgen.gamut.whites import White
from lutmorph import Gamut
from lutmorph.internal import Array, gamut_of


class Adaptation(NamedTuple):
    """How colours are carried from their native white to another."""

    method: str
    native_white: str | list[float]
    surface_matrix: list[float] | None = None  # for the method "surfaces"

    @property
    def native(self) -> White:
        return whites.white(self.native_white)

    def matrix_to(self, white: White) -> Array:
        """Return the matrix, in exact fractions, from XYZ under the native white to this one."""
        if self.surface_matrix:
            return matrices.white_to_white(self.surface_matrix, self.native.xy, white.xy)
        return matrices.von_kries(self.method, self.native.xy, white.xy)


@dataclass(frozen=True)
class GamutRecipe:
    """A gamut, described completely, so that it can be built without any file."""

    colours: Primaries | Grid
    light: White
    adaptation: Adaptation | None = None
    # Set if the gamut has just been read from a profile or from patches.
    source: Source | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of_space(
        cls, primaries: object, white: object = None, transfer: object = None
    ) -> "GamutRecipe":
        """Describe an RGB space. The white and the curve default to the space's own."""
        space = spaces.space(primaries)
        light = whites.white(space.white if white is None else white)
        curve = curves.transfer(space.transfer if transfer is None else transfer)
        matrices.rgb_to_xyz(space.primaries, light.xy)  # raises if they make no gamut
        return cls(Primaries(space.name, space.primaries, curve), light)

    def build(self) -> Gamut:
        """Compute the arrays that convert RGB to L*a*b*."""
        arrays = {
            "gamut/curve": curves.curve(self.transfer),
            "gamut/white": matrices.tristimulus(self.light.xy),
        }
        if isinstance(self.colours, Grid):  # already relative to the light
            arrays["gamut/matrix"] = np.reshape(self.colours.fitted_matrix, (3, 3))
            arrays["gamut/grid"] = self.colours.lab
        elif self.adaptation:
            native = matrices.rgb_to_xyz(self.colours.xy, self.adaptation.native.xy)
            arrays["gamut/matrix"] = self.adaptation.matrix_to(self.light) @ native
        else:
            arrays["gamut/matrix"] = matrices.rgb_to_xyz(self.colours.xy, self.light.xy)
        return gamut_of({name: np.asarray(array, np.float64) for name, array in arrays.items()})

    def under_own_white(self) -> "GamutRecipe | None":
        """Return the same gamut under its native white, if it has one and is now under another."""
        if isinstance(self.colours, Grid):
            if not self.adaptation:
                return None
            native = self.adaptation.native
            back = np.linalg.inv(self.adaptation.matrix_to(self.light).astype(float))
            own = GamutRecipe(carried_grid(self.colours, self.light, native, back), native)
        elif self.adaptation or isinstance(self.primaries, str):
            own = GamutRecipe.of_space(self.primaries, self.native_white, self.transfer)
        else:
            return None
        return None if own.light == self.light else own

    # The stored form is a flat dictionary. The order of its keys is part of the file formats.

    def as_dict(self) -> dict[str, object]:
        stored = {
            "primaries": self.primaries,
            "white": self.white,
            "transfer": self.transfer,
            "adapt": self.adapt,
            "native_white": self.native_white,
            "primaries_xy": self.primaries_xy,
            "white_xy": self.white_xy,
            "lamp": self.lamp,
            "lamp_spectrum": self.light.lamp_spectrum,
            "surface_matrix": self.surface_matrix,
            "device": self.device,
            "fit_error": self.fit_error,
        }
        if isinstance(self.colours, Grid):
            stored |= {"fitted_matrix": self.colours.fitted_matrix, "grid": self.colours.text}
        return {name: value for name, value in stored.items() if value is not None}

    @classmethod
    def from_dict(cls, stored: Options) -> "GamutRecipe":
        """Reverse `as_dict`. Nothing is checked, and the order's keys are ignored."""
        values: dict[str, Any] = dict(stored)
        primaries = Primaries(values["primaries"], values["primaries_xy"], values["transfer"])
        colours: Primaries | Grid = primaries
        if values.get("grid"):
            colours = Grid(
                values["grid"],
                primaries,
                values.get("fitted_matrix") or [],
                values.get("device", devices.UNNAMED),
                values.get("fit_error"),
            )
        lamp = values.get("lamp"), values.get("lamp_spectrum")
        adaptation = None
        if values.get("adapt"):
            native = values["native_white"]
            adaptation = Adaptation(values["adapt"], native, values.get("surface_matrix"))
        return cls(colours, White(values["white"], values["white_xy"], *lamp), adaptation)

    # Pickles hold the stored form too, as those of every release do.

    def __getstate__(self) -> dict[str, object]:
        return self.as_dict()

    def __setstate__(self, stored: Options) -> None:
        vars(self).update(vars(self.from_dict(stored)))

    def __hash__(self) -> int:
        return hash((*self.primaries_xy, *self.white_xy))

    # The stored values that every kind of gamut can be asked for.

    @property
    def _primaries(self) -> Primaries:
        return self.colours.approximation if isinstance(self.colours, Grid) else self.colours

    @property
    def primaries(self) -> str | list[float]:
        return self._primaries.name

    @property
    def primaries_xy(self) -> list[float]:
        return self._primaries.xy

    @property
    def transfer(self) -> curves.Transfer:
        return self._primaries.transfer

    @property
    def white(self) -> str | list[float]:
        return self.light.name

    @property
    def white_xy(self) -> list[float]:
        return self.light.xy

    @property
    def lamp(self) -> str | None:
        return self.light.lamp

    @property
    def adapt(self) -> str | None:
        return self.adaptation.method if self.adaptation else None

    @property
    def native_white(self) -> str | list[float] | None:
        return self.adaptation.native_white if self.adaptation else None

    @property
    def surface_matrix(self) -> list[float] | None:
        return self.adaptation.surface_matrix if self.adaptation else None

    @property
    def device(self) -> str | None:
        return self.colours.device if isinstance(self.colours, Grid) else None

    @property
    def fit_error(self) -> list[float] | None:
        return self.colours.fit_error if isinstance(self.colours, Grid) else None


def carried_grid(grid: Grid, source: White, target: White, matrix: Array) -> Grid:
    """Carry a grid from one white to another by a matrix that acts on XYZ."""
    lab = cielab.carried(grid.lab, cielab.white_of(source.xy), cielab.white_of(target.xy), matrix)
    return devices.grid_of(lab, target)._replace(device=grid.device, fit_error=grid.fit_error)
