"""The part of a recipe that gives the gamut."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from lutgen.base import parsing
from lutgen.base.options import Option, Options, path, spelt
from lutgen.errors import OptionError
from lutgen.gamut import cielab, curves, devices, matrices, spaces, whites
from lutmorph import Gamut
from lutmorph.internal import Array, gamut_of, grid_of_text

_SOURCES = ("icc", "measured")
OPTIONS = (
    Option("primaries", "An RGB space (rec709 by default), or six xy numbers.", "NAME"),
    Option(
        "white", "An illuminant, x,y, 5000K or a spectrum's file. Default: the space's.", "WHITE"
    ),
    Option("transfer", "srgb, linear, a gamma or a named curve. Default: the space's.", "CURVE"),
    Option("icc", "Take the gamut from an RGB profile or a tagged image.", "FILE", is_path=True),
    Option("measured", "Fit the gamut to patches, in CGATS or .ti3.", "FILE", is_path=True),
    Option(
        "adapt",
        "Carry the gamut to --white: by its whole spectrum (surfaces), or by bradford, cat02, ...",
        "METHOD",
    ),
    Option("native_white", "With --adapt: the own white of primaries given as numbers.", "WHITE"),
    Option("lamp", "The name of the white's file.", "NAME", follows=("white",)),
    Option("lamp_spectrum", "Its power from 380 to 780 nm by 5.", "NUMBERS", follows=("white",)),
    Option(
        "surface_matrix",
        "What --adapt surfaces fitted.",
        "NUMBERS",
        follows=("white", "native_white", "primaries", "icc", "measured", "adapt"),
    ),
    Option("device", "The name of the file that was sampled.", "NAME", follows=_SOURCES),
    Option("grid", "Its L*a*b* at every fifth value.", "TEXT", follows=_SOURCES),
    Option("fitted_matrix", "The matrix that fits that best.", "NUMBERS", follows=_SOURCES),
    Option(
        "fit_error", "The mean and largest ΔE at held-out patches.", "NUMBERS", follows=_SOURCES
    ),
)
NAMES = frozenset(option.name for option in OPTIONS)


@dataclass(frozen=True, kw_only=True)
class GamutRecipe:
    primaries: str | list[float]
    white: str | list[float]
    transfer: curves.Transfer
    adapt: str | None = None
    native_white: str | list[float] | None = None
    primaries_xy: list[float]
    white_xy: list[float]
    lamp: str | None = None
    lamp_spectrum: str | None = None
    surface_matrix: list[float] | None = None
    # For a real device. The grid alone gives its colours, and is relative to ``white``.
    device: str | None = None
    fit_error: list[float] | None = None
    fitted_matrix: list[float] | None = None
    grid: str | None = None

    @property
    def light(self) -> whites.White:
        return whites.White(self.white, self.white_xy, self.lamp, self.lamp_spectrum)

    @classmethod
    def from_dict(cls, stored: Options) -> "GamutRecipe":
        own = {field.name: stored[field.name] for field in fields(cls) if field.name in stored}
        return cls(**own)  # type: ignore[arg-type]

    def as_dict(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def _adaptation(self) -> Array:
        """Give the matrix, in fractions, from the native white to the chosen one."""
        native = whites.white(self.native_white).xy
        if self.surface_matrix:
            return matrices.white_to_white(self.surface_matrix, native, self.white_xy)
        return matrices.von_kries(str(self.adapt), native, self.white_xy)

    def build(self) -> Gamut:
        arrays = {
            "gamut/curve": curves.curve(self.transfer),
            "gamut/white": matrices.tristimulus(self.white_xy),
        }
        if self.grid:
            arrays["gamut/matrix"] = np.reshape(self.fitted_matrix or [], (3, 3))
            arrays["gamut/grid"] = grid_of_text(self.grid)
        elif self.adapt:
            own = matrices.rgb_to_xyz(self.primaries_xy, whites.white(self.native_white).xy)
            arrays["gamut/matrix"] = self._adaptation() @ own
        else:
            arrays["gamut/matrix"] = matrices.rgb_to_xyz(self.primaries_xy, self.white_xy)
        return gamut_of({name: np.asarray(array, np.float64) for name, array in arrays.items()})

    def carried_grid(self, backwards: bool = False) -> dict[str, object]:
        """Carry the grid from the native white to the chosen one, or back, and give its options."""
        ends = [whites.white(self.native_white), self.light][:: -1 if backwards else 1]
        matrix = np.linalg.matrix_power(self._adaptation().astype(float), -1 if backwards else 1)
        source, target = (cielab.white_of(white.xy) for white in ends)
        grid = cielab.carried(grid_of_text(str(self.grid)), source, target, matrix)
        return devices.options_of_grid(grid, ends[1].name)

    def under_own_white(self) -> "GamutRecipe | None":
        """Give the same space without its lamp; None if it has none, or no white of its own."""
        if self.grid:
            own = (
                {"device": self.device, **self.carried_grid(backwards=True)} if self.adapt else None
            )
        elif self.adapt or isinstance(self.primaries, str):
            white = self.native_white or spaces.space(self.primaries).white
            own = {"primaries": self.primaries, "transfer": self.transfer, "white": white}
        else:
            own = None
        found = None if own is None else resolve_gamut(own)
        return None if found is None or found.light == self.light else found


def resolve_gamut(options: Options) -> GamutRecipe:
    """Check the options, fill in the defaults, and read whatever files they name."""
    is_from_file = not options.keys().isdisjoint(_SOURCES)
    given = with_device(options, _device_options(options)) if is_from_file else options
    space = spaces.space(given.get("primaries", "rec709"))
    native = whites.white(given.get("native_white", space.white))
    white = whites.white(given["white"]) if "white" in given else native
    if "lamp" in given and not white.lamp:
        white = _stored_lamp(white, given)
    transfer = curves.transfer(given.get("transfer", space.transfer))
    adapt = None
    if "adapt" in given:
        adapt = parsing.choose(given["adapt"], matrices.adaptations(), "adaptation")
    elif "native_white" in given:
        raise OptionError(f"the option {spelt('native_white')} goes with adapt")
    sampled = _of_grid(given)
    if not sampled:
        matrices.rgb_to_xyz(space.primaries, native.xy if adapt else white.xy)  # raises if it must
    recipe = GamutRecipe(
        primaries=space.name,
        white=white.name,
        transfer=transfer,
        adapt=adapt,
        native_white=native.name if adapt else None,
        primaries_xy=space.primaries,
        white_xy=white.xy,
        lamp=white.lamp,
        lamp_spectrum=white.lamp_spectrum,
        surface_matrix=_surface_matrix(given, native, white) if adapt == "surfaces" else None,
        **sampled,
    )
    if is_from_file and sampled and adapt:
        return resolve_gamut({**recipe.as_dict(), **recipe.carried_grid()})
    return recipe


def _of_grid(given: Options) -> dict[str, Any]:
    if given.keys().isdisjoint(("device", "grid", "fitted_matrix")):
        return {}
    if not {"grid", "fitted_matrix"} <= given.keys():
        raise OptionError("the recipe of a device needs both its grid and its fitted_matrix")
    grid_of_text(str(given["grid"]))  # raises if it is damaged
    error = given.get("fit_error")
    return {
        "device": str(given.get("device", "a device")),
        "fit_error": None if error is None else parsing.numbers(error, 2, "fit_error"),
        "fitted_matrix": parsing.numbers(given["fitted_matrix"], 9, "fitted_matrix"),
        "grid": str(given["grid"]),
    }


def _stored_lamp(white: whites.White, given: Options) -> whites.White:
    from lutgen.gamut.spectra import sampling

    sampling.from_text(given.get("lamp_spectrum", ""), white.xy)  # raises if the white was edited
    return white._replace(lamp=str(given["lamp"]), lamp_spectrum=str(given["lamp_spectrum"]))


def _surface_matrix(given: Options, native: whites.White, white: whites.White) -> list[float]:
    from lutgen.gamut import lamps

    if "surface_matrix" in given:
        return parsing.numbers(given["surface_matrix"], 9, "surface_matrix")
    return lamps.surface_matrix(native, white)


def _device_options(options: Options) -> dict[str, object]:
    source, *others = [name for name in (*_SOURCES, "primaries") if name in options]
    if others:
        raise OptionError(f"{source} gives the primaries, so {others[0]} cannot be given too")
    if source == "icc":
        from lutgen.gamut.profiles import profile_options

        return profile_options(path(options["icc"], "icc"))
    from lutgen.gamut import patch_fit, patches

    return patch_fit.fitted_options(patches.read_patches(path(options["measured"], "measured")))


def with_device(options: Options, device: Options) -> Options:
    """Put the gamut of a profile or of patches under the options that were given outright."""
    if "grid" in device:
        void = {"transfer", "native_white"} | (set() if "adapt" in options else {"white"})
        for name in sorted(void & options.keys()):
            cure = "; to carry it to another white, add --adapt bradford" * (name == "white")
            raise OptionError(
                f"{device['device']} is a sampled grid of colours, with no primaries or curve to "
                f"set, so {parsing.as_flag(name)} has no meaning for it{cure}"
            )
    native = {"native_white": device["white"]} if "adapt" in options else {}
    given = {name: value for name, value in options.items() if name not in _SOURCES}
    return {**device, **native, **given}


def short_text(value: object) -> str:
    """A name, numbers or a gamma, for a title."""
    if isinstance(value, list):
        return ",".join(f"{number:.4g}" for number in value) if len(value) <= 6 else "sampled"
    return f"gamma {value:g}" if isinstance(value, float) else str(value)


def describe(stored: Options) -> str:
    """The gamut of a stored recipe, in a few words."""
    if "white" not in stored:
        return "unknown gamut"
    primaries = short_text(stored.get("primaries"))
    white = short_text(stored["white"])
    if "lamp" in stored:
        white = f"{stored['lamp']} ({white})"
    relation = f"adapted by {stored['adapt']} to" if "adapt" in stored else "under"
    if stored.get("adapt") == "surfaces":
        relation = "as surfaces under"
    if "device" in stored:
        return f"{stored['device']} {relation} {white}, as a sampled grid"
    return f"{primaries} {relation} {white}, {short_text(stored.get('transfer'))} curve"


def describe_fit(errors: list[float]) -> str:
    return f"held-out patches are off by {errors[0]:.2f} ΔE on average, and {errors[1]:.1f} at most"
