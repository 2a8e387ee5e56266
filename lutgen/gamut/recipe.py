"""The part of a recipe that gives the gamut."""

from dataclasses import dataclass, fields

import numpy as np

from lutgen import parsing
from lutgen.errors import OptionError
from lutgen.gamut import curves, matrices, spaces, whites
from lutgen.options import Option, Options, path, spelt
from lutmorph import Gamut

OPTIONS = (
    Option("primaries", "An RGB space (rec709 by default), or six xy numbers.", "NAME"),
    Option(
        "white", "An illuminant, x,y, 5000K or a spectrum's file. Default: the space's.", "WHITE"
    ),
    Option("transfer", "srgb, linear, a gamma or a named curve. Default: the space's.", "CURVE"),
    Option(
        "icc", "Take the gamut from a matrix ICC profile or a tagged image.", "FILE", is_path=True
    ),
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
        follows=("white", "native_white", "primaries", "icc", "adapt"),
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

    @property
    def light(self) -> whites.White:
        return whites.White(self.white, self.white_xy, self.lamp, self.lamp_spectrum)

    @classmethod
    def from_dict(cls, stored: Options) -> "GamutRecipe":
        own = {field.name: stored[field.name] for field in fields(cls) if field.name in stored}
        return cls(**own)  # type: ignore[arg-type]

    def as_dict(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def build(self) -> Gamut:
        if self.adapt:
            native = whites.white(self.native_white).xy
            if self.surface_matrix:
                carried = matrices.white_to_white(self.surface_matrix, native, self.white_xy)
            else:
                carried = matrices.von_kries(self.adapt, native, self.white_xy)
            matrix = carried @ matrices.rgb_to_xyz(self.primaries_xy, native)
        else:
            matrix = matrices.rgb_to_xyz(self.primaries_xy, self.white_xy)
        white = matrices.tristimulus(self.white_xy)
        return Gamut(
            curves.curve(self.transfer), matrix.astype(np.float64), white.astype(np.float64)
        )


def resolve_gamut(options: Options) -> GamutRecipe:
    """Check the options, fill in the defaults, and read whatever files they name."""
    given = _with_profile(options) if "icc" in options else options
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
    matrices.rgb_to_xyz(space.primaries, native.xy if adapt else white.xy)  # raises if it cannot be
    return GamutRecipe(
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
    )


def _stored_lamp(white: whites.White, given: Options) -> whites.White:
    from lutgen.gamut.spectra import sampling

    sampling.from_text(given.get("lamp_spectrum", ""), white.xy)  # raises if the white was edited
    return white._replace(lamp=str(given["lamp"]), lamp_spectrum=str(given["lamp_spectrum"]))


def _surface_matrix(given: Options, native: whites.White, white: whites.White) -> list[float]:
    from lutgen.gamut import lamps

    if "surface_matrix" in given:
        return parsing.numbers(given["surface_matrix"], 9, "surface_matrix")
    return lamps.surface_matrix(native, white)


def _with_profile(options: Options) -> Options:
    from lutgen.gamut.profiles import profile_options

    if "primaries" in options:
        raise OptionError("icc gives the primaries, so primaries cannot be given too")
    profile = profile_options(path(options["icc"], "icc"))
    if "adapt" in options:
        profile["native_white"] = profile["white"]
    return {**profile, **options}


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
    return f"{primaries} {relation} {white}, {short_text(stored.get('transfer'))} curve"
