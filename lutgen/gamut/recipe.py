"""The options that choose a gamut: parsed into `GamutOptions`, then resolved to a `GamutRecipe`."""

from dataclasses import dataclass, replace
from typing import Any

from lutgen.base import parsing
from lutgen.base.inputs import FileColumn, InputFile, Read, reads
from lutgen.base.options import Option, Options, input_file, parse_options, path, spelt
from lutgen.errors import OptionError, Refusal, notice
from lutgen.gamut import curves, devices, matrices, spaces, whites
from lutgen.gamut.description import Adaptation, carried_grid
from lutgen.gamut.description import GamutRecipe as GamutRecipe  # old pickles look for it here
from lutgen.gamut.devices import Grid
from lutgen.gamut.spaces import Primaries, Space
from lutgen.gamut.whites import White
from lutmorph.internal import grid_of_text


def _space(value: object, name: str) -> Space:
    return value if isinstance(value, Space) else spaces.space(value)


def _white(value: object, name: str) -> White | FileColumn:
    if isinstance(value, White):
        return value
    return FileColumn(path(value, name)) if whites.is_file(value) else whites.white(value)


def _transfer(value: object, name: str) -> curves.Transfer:
    return curves.transfer(value)


def _adaptation(value: object, name: str) -> str:
    return parsing.choose(value, matrices.adaptations(), "adaptation")


def _text(value: object, name: str) -> str:
    return str(value)


def _matrix(value: object, name: str) -> list[float]:
    return parsing.numbers(value, 9, name)


def _pair(value: object, name: str) -> list[float]:
    return parsing.numbers(value, 2, name)


def _grid(value: object, name: str) -> str:
    grid_of_text(str(value))  # raises if it is damaged
    return str(value)


_FILES = ("icc", "measured")
OPTIONS: tuple[Option, ...] = (
    Option(
        "primaries",
        "An RGB space, or the x,y of red, green and blue as six numbers. Default: rec709.",
        "NAME",
        _space,
    ),
    Option(
        "white",
        "The white point: an illuminant, x,y, a temperature such as 5000K, or a file that holds a "
        "spectrum. Default: the space's own.",
        "WHITE",
        _white,
    ),
    Option(
        "transfer",
        "The transfer curve: srgb, linear, a gamma or a named curve. Default: the space's own.",
        "CURVE",
        _transfer,
    ),
    Option(
        "icc",
        "Take the gamut from an RGB ICC profile, or from an image that has one.",
        "FILE",
        input_file,
    ),
    Option(
        "measured",
        "Fit the gamut to a device's measured patches, in a CGATS, .ti3 or CSV file.",
        "FILE",
        input_file,
    ),
    Option(
        "adapt",
        "Adapt the colours to --white, by a chromatic adaptation such as bradford or cat02, or as "
        "surfaces lit by its whole spectrum (surfaces).",
        "METHOD",
        _adaptation,
    ),
    Option(
        "native_white",
        "With --adapt, the white to adapt from. Default: the space's own, or D65 for six numbers.",
        "WHITE",
        _white,
    ),
    # Only stored recipes hold the rest, so that they can be built without the original files.
    Option("lamp", "The name of the white's file.", "NAME", _text, follows=("white",)),
    Option(
        "lamp_spectrum",
        "The lamp's power from 380 to 780 nm, in steps of 5 nm.",
        "NUMBERS",
        _text,
        follows=("white",),
    ),
    Option(
        "surface_matrix",
        "The matrix that --adapt surfaces fitted.",
        "NUMBERS",
        _matrix,
        follows=("white", "native_white", "primaries", *_FILES, "adapt"),
    ),
    Option("device", "The name of the file that was sampled.", "NAME", _text, follows=_FILES),
    Option("grid", "The device's L*a*b* at every fifth value.", "TEXT", _grid, follows=_FILES),
    Option(
        "fitted_matrix", "The matrix that best fits the grid.", "NUMBERS", _matrix, follows=_FILES
    ),
    Option(
        "fit_error",
        "The mean and largest ΔE at held-out patches.",
        "NUMBERS",
        _pair,
        follows=_FILES,
    ),
)
NAMES = frozenset(option.name for option in OPTIONS)


@dataclass(frozen=True, kw_only=True)
class GamutOptions:
    """The gamut's options as the user gave them. Each is None if it was not given."""

    primaries: Space | None = None
    white: White | FileColumn | None = None
    transfer: curves.Transfer | None = None
    icc: InputFile | None = None
    measured: InputFile | None = None
    adapt: str | None = None
    native_white: White | FileColumn | None = None
    # From a stored recipe.
    lamp: str | None = None
    lamp_spectrum: str | None = None
    surface_matrix: list[float] | None = None
    device: str | None = None
    grid: str | None = None
    fitted_matrix: list[float] | None = None
    fit_error: list[float] | None = None

    @classmethod
    def parse(cls, given: Options) -> "GamutOptions":
        """Parse and check the gamut's options, and ignore any others. No file is read."""
        values: dict[str, Any] = dict(parse_options(given, OPTIONS))
        rivals = [name for name in (*_FILES, "primaries") if name in values]
        if len(rivals) > 1:
            raise OptionError(
                f"{rivals[0]} gives the primaries, so {rivals[1]} cannot be given too"
            )
        if "native_white" in values and "adapt" not in values:
            raise OptionError(f"the option {spelt('native_white')} goes with adapt")
        of_grid = values.keys() & {"device", "grid", "fitted_matrix"}
        if of_grid and not of_grid >= {"grid", "fitted_matrix"}:
            raise OptionError("the recipe of a device needs both its grid and its fitted_matrix")
        return cls(**values)

    def __bool__(self) -> bool:
        """Tell whether any of the options was given."""
        return any(value is not None for value in vars(self).values())

    def inputs(self) -> list[Read]:
        """List the files that `resolve` reads."""
        return [
            read
            for name in ("white", *_FILES, "native_white")
            for read in reads(parsing.as_flag(name), getattr(self, name))
        ]

    def resolve(self) -> GamutRecipe:
        """Read the files that the options name, and fill in the defaults."""
        if self.icc:
            return self.applied_to(self._read_profile(self.icc))
        if self.measured:
            from lutgen.gamut import patch_fit, patches

            measured = patches.read_patches(self.measured)
            gamut = self.applied_to(patch_fit.fitted_gamut(measured))
            if measured.source.reference_white is not None:
                notice(
                    f"{self.measured}: a table does not record a reflective display's reference "
                    "white, so take its volume and coverage from this file, not from the table"
                )
            return gamut
        space = self.primaries or spaces.space("rec709")
        transfer = curves.transfer(space.transfer) if self.transfer is None else self.transfer
        primaries = Primaries(space.name, space.primaries, transfer)
        native = whites.white(self.native_white or space.white)
        if self.grid and self.fitted_matrix:
            name = self.device or devices.UNNAMED
            grid = Grid(self.grid, primaries, self.fitted_matrix, name, self.fit_error)
            return self._lit(grid, native, native)
        return self._lit(primaries, native, native)

    def resolve_by_matrix(self) -> GamutRecipe | None:
        """Read the profile by its matrix alone, as earlier releases did; None if it has none."""
        if not self.icc:
            return None
        from lutgen.gamut import profiles

        try:
            return self.applied_to(profiles.read_profile(self.icc, "earlier"))
        except Refusal:
            return None

    def applied_to(self, device: GamutRecipe) -> GamutRecipe:
        """Apply the white, the curve and the adaptation to the gamut of a profile or of patches."""
        colours = device.colours
        if isinstance(colours, Grid):
            self._check_for_grid(colours)
        elif self.transfer is not None:
            colours = colours._replace(transfer=self.transfer)
        native = whites.white(self.native_white) if self.native_white else device.light
        recipe = replace(self._lit(colours, native, device.light), source=device.source)
        if isinstance(colours, Grid) and recipe.adaptation:
            matrix = recipe.adaptation.matrix_to(recipe.light).astype(float)
            return replace(recipe, colours=carried_grid(colours, native, recipe.light, matrix))
        return recipe

    @property
    def _needs_primaries(self) -> str | None:
        """The flag of an option that was given and cannot apply to a grid, if there is one."""
        names = ["native_white", "transfer"] + ([] if self.adapt else ["white"])
        given = [name for name in names if getattr(self, name) is not None]
        return parsing.as_flag(given[0]) if given else None

    def _read_profile(self, file: InputFile) -> GamutRecipe:
        from lutgen.gamut import profiles

        gamut = profiles.read_profile(file)
        if isinstance(gamut.colours, Grid) and self._needs_primaries:
            gamut = profiles.read_profile(file, "matrix")
            if isinstance(gamut.colours, Primaries):
                notice(
                    f"{file}: {self._needs_primaries} needs primaries and a curve, which only "
                    "approximate this profile, especially in its dark colours"
                )
        return gamut

    def _check_for_grid(self, grid: Grid) -> None:
        if flag := self._needs_primaries:
            advice = "; to carry it to another white, add --adapt bradford" * (flag == "--white")
            raise OptionError(
                f"{grid.device} is a sampled grid of colours, with no primaries or curve to set, "
                f"so {flag} has no meaning for it{advice}"
            )

    def _lit(self, colours: Primaries | Grid, native: White, default: White) -> GamutRecipe:
        """Put the colours under the chosen white, or under ``default`` if none was chosen."""
        white = whites.white(self.white) if self.white else default
        if self.lamp and not white.lamp:
            white = whites.with_stored_lamp(white, self.lamp, self.lamp_spectrum or "")
        if isinstance(colours, Primaries):  # raise if they make no gamut with their white
            matrices.rgb_to_xyz(colours.xy, native.xy if self.adapt else white.xy)
        if not self.adapt:
            return GamutRecipe(colours, white)
        matrix = None
        if self.adapt == "surfaces":
            from lutgen.gamut import lamps

            matrix = self.surface_matrix or lamps.surface_matrix(native, white)
        return GamutRecipe(colours, white, Adaptation(self.adapt, native.name, matrix))


def resolve_gamut(options: Options) -> GamutRecipe:
    """Parse and resolve the gamut's options in one step."""
    return GamutOptions.parse(options).resolve()


def without_replaced_gamut(stored: Options, given: Options) -> dict[str, object]:
    """Return a recipe file's options, less a device's gamut if the given options replace it.

    A device's colours can be replaced as a whole, but no single option can change them.
    """
    changed = given.keys() & NAMES
    if "grid" not in stored or not changed:
        return dict(stored)
    if changed.isdisjoint(_FILES):
        raise OptionError(
            "the recipe holds a device's colours as a grid, so "
            f"{parsing.as_flag(min(changed))} has no meaning for it"
        )
    return {name: value for name, value in stored.items() if name not in NAMES}


def short_text(value: object) -> str:
    """Format a name, a list of numbers or a gamma briefly, for a title."""
    if isinstance(value, list):
        return ",".join(f"{number:.4g}" for number in value) if len(value) <= 6 else "sampled"
    return f"gamma {value:g}" if isinstance(value, float) else str(value)


def describe(stored: Options) -> str:
    """Describe the gamut of a stored recipe in a few words."""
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
